-- A recipe for whittle batch: simplifies each part, and finds its first natural frequency in steel.
--   whittle batch examples/batch_recipe.lua parts/ -o survey --set tolerance=0.02
return function(part, options, job)
  local report = wizard.standard(part)
  local result = part:case("free", { attr.material "steel" })
    :solve { type = "modal", modes = 1, tolerance = options.tolerance }
  result:report(job.folder .. "/report.html")
  return { suppressed = #report.suppressed, volume = report.before.volume, hertz = result.frequencies[1] }
end
