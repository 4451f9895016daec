return wizard.new {
  name = "standard",
  about = "holes, bosses, pockets, fillets, chamfers, slivers and short edges",
  options = { size = { "number", positive = true } },
  run = function(part, options)
    local size = { size = options.size or part:diagonal() / 10 }
    local blend = { size = options.size or part:diagonal() / 30 }
    local function choose(features) return options.size and features or wizard.affordable(part, features, 0.015) end
    repeat
      local gone = #part:suppress(choose {
        find.holes(part, size), find.bosses(part, size), find.pockets(part, size),
        find.fillets(part, blend), find.chamfers(part, blend),
      }, { exact = true }).suppressed
    until gone == 0
    part:suppress { find.fillets(part, {size = blend.size / 3}), find.chamfers(part, {size = blend.size / 3}) }
    wizard.tidy(part)
  end,
}
