--- The wizard for any part. With a size, all features up to it go. Without one it tries those that are small for the
--- part, as far as its volume allows, and takes back what its first frequencies would miss.
local VOLUME_SHARE, FREQUENCY_SHARE = 0.024, 0.015
--- A trial mesh with an element below POOR counts as POOR_COST times as large.
local POOR, POOR_COST, MOST_ELEMENTS = 0.1, 3, 100000
--- Further trials take too long on a mesh with more elements, or twice as many if it is poor.
local WORTH_RETRYING = 2000

--- Holes, bosses, pockets and blends go first, with real geometry, for as long as one opens the way for another.
---@param part model
---@param reliefs table options of their finders
---@param blends table the same
---@param choose fun(features: feature[]): feature[]
---@return feature[]
local function remove_features(part, reliefs, blends, choose)
  local removed = {}
  repeat
    local gone = part:suppress(choose {
      find.holes(part, reliefs), find.pockets(part, reliefs), find.bosses(part, reliefs),
      find.fillets(part, blends), find.chamfers(part, blends),
    }, { exact = true }).suppressed
    removed[#removed + 1] = gone
  until #gone == 0
  return removed
end

--- Joining a narrow face saves elements on one part and spoils them on another, so sizes are tried on copies.
---@param part model
---@param fine number
---@return number? nil if it is best left as it is
local function best_tidy_size(part, fine)
  local best, least, tried = fine, math.huge, {}
  for step, factor in ipairs { 1, 2, 0.3, 0 } do
    local copy = part:copy()
    local gone = factor > 0 and #wizard.tidy(copy, { size = factor * fine }).suppressed or 0
    if step == 1 and gone == 0 and #find.sliver_faces(part, { size = 2 * fine }) == 0 then return nil end
    local meshed, mesh = false, nil
    if not tried[gone] then meshed, mesh = pcall(copy.mesh, copy, { order = 2, max_elements = MOST_ELEMENTS }) end
    local stats = meshed and mesh:stats()
    local poor = stats and math.min(stats.worst_quality, stats.worst_jacobian) < POOR
    local cost = stats and stats.elements * (poor and POOR_COST or 1) or math.huge
    if cost < least then best, least = factor > 0 and factor * fine or nil, cost end
    tried[gone], tried.well = true, tried.well or (stats and not poor)
    if (step >= 2 and tried.well) or (stats and stats.elements > (poor and 2 or 1) * WORTH_RETRYING) then break end
  end
  return best
end

return wizard.new {
  name = "standard",
  about = "holes, bosses, pockets, fillets, chamfers, slivers and short edges",
  options = { size = { "number", positive = true } },
  run = function(part, options)
    local size, diagonal = options.size, part:diagonal()
    local fine = math.min(diagonal / 100, wizard.thickness(part) / 2, size and size / 4 or math.huge)
    part:suppress(find.faceted_edges(part, { angle = 1 }))
    if size then
      remove_features(part, { size = size }, { size = size }, function(features) return features end)
      part:suppress { find.fillets(part, { size = size }), find.chamfers(part, { size = size }) }
    else
      local removed = remove_features(part, { size = diagonal / 5 }, { size = diagonal / 20 },
        function(features) return wizard.affordable(part, features, VOLUME_SHARE) end)
      wizard.keep_stiffness(part, removed, FREQUENCY_SHARE)
      fine = best_tidy_size(part, fine)
    end
    if fine then wizard.tidy(part, { size = fine }) end
  end,
}
