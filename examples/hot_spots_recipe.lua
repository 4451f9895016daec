-- A recipe for whittle batch: spins each part about its z axis, and finds the true stress at its hottest places.
--   whittle batch examples/hot_spots_recipe.lua parts/ -o survey --set rpm=6000 --set count=3 --set tolerance=0.05
return function(part, options)
  local spin = part:case("spin", {
    attr.material "steel",
    attr.spin { value = (options.rpm or 3000) * units.rpm, axis = { 0, 0, 1 }, origin = part:regions():center() },
  })
  local report = wizard.standard(part)
  local spots = spin:solve { free = true, tolerance = 0.1 }
    :hot_spots { count = options.count or 2, submodel = { tolerance = options.tolerance or 0.1 } }
  return { suppressed = #report.suppressed, stress = spots[1], at = spots[1] and tostring(spots[1].position) }
end
