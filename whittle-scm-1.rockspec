-- In a clone, after scripts/setup.sh: luarocks --lua-version 5.4 make
rockspec_format = "3.0"
package = "whittle"
version = "scm-1"
source = { url = "git+file://." }
description = {
  summary = "From a CAD file to a finite-element answer with an error bar",
  license = "GPL-3.0-or-later",
}
supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }
build = {
  type = "command",
  build_command = "make -j`nproc` all module",
  install = { lib = { whittle = "build/whittle.so" }, bin = { whittle = "build/whittle" } },
}
