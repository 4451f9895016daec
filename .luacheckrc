std = "lua54"
max_line_length = 120
read_globals = { "import", "shape", "attr", "find", "wizard", "plot", "units", "help" }
exclude_files = { "build" }
-- Annotation files only declare: their functions have no bodies, and they define the globals.
files["lib/types"] = { unused = false, allow_defined = true, ignore = { "121", "122", "131", "241" } }
