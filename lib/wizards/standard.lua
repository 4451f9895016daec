--- The wizard for any part. With a size, all features up to it go. Without one it tries those that are small for the
--- part, as far as its volume allows, and takes back what its first frequencies would miss.
local VOLUME_SHARE, FREQUENCY_SHARE = 0.024, 0.015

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
    else
      local removed = remove_features(part, { size = diagonal / 5 }, { size = diagonal / 20 },
        function(features) return wizard.affordable(part, features, VOLUME_SHARE) end)
      wizard.keep_stiffness(part, removed, FREQUENCY_SHARE)
    end
    wizard.tidy(part, { size = fine })
  end,
}
