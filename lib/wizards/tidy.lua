--- Takes out what the shape does not need: doubled and parted edges of sheets, slivers, short edges, and joints
--- between edges that run straight on. No solid is joined to another.
return wizard.new {
  name = "tidy",
  about = "slivers, short edges and needless vertices",
  options = { size = { "number", positive = true }, angle = 5 },
  run = function(part, options)
    local size = options.size or math.min(part:diagonal() / 200, wizard.thickness(part) / 4)
    if #part:regions() == 0 then
      part:suppress(find.duplicates(part))
      part:suppress(find.gaps(part, { size = size / 20 }))
    end
    repeat
      local gone = #part:suppress(find.faceted_edges(part, { angle = options.angle })).suppressed
      gone = gone + #part:suppress(find.sliver_faces(part, { size = size })).suppressed
      gone = gone + #part:suppress(find.short_edges(part, { size = size })).suppressed
    until gone == 0
  end,
}
