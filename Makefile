# `make` builds build/whittle. The other targets are listed in doc/developing.md.
BUILD ?= build
PREFIX ?= /usr/local
OPTIMIZE ?= -O2 -g1
JOBS := $(shell nproc)
MAKEFLAGS += --no-builtin-rules --no-print-directory
CACHE := $(shell command -v ccache)

INCLUDES = -Isrc -isystem /usr/include/lua5.4 -isystem /usr/include/suitesparse -isystem /usr/include/opencascade \
  -D_GNU_SOURCE
WARNINGS = -Wall -Wextra -Wshadow -Wno-missing-field-initializers $(if $(STRICT),-Werror)
# Without contraction, exact predicates stay exact and every processor gives the same mesh.
COMMON = $(OPTIMIZE) $(WARNINGS) $(INCLUDES) -fPIC -fvisibility=hidden -fno-math-errno -ffp-contract=off -pthread
ALL_CFLAGS = -std=c11 -Wstrict-prototypes -Werror=implicit-function-declaration $(COMMON) $(CFLAGS)
ALL_CXXFLAGS = -std=c++17 $(COMMON) $(CXXFLAGS)

OCCT = XDESTEP XDEIGES XCAF LCAF CDF STEP STEPAttr STEPBase IGES XSBase Offset Feat Fillet Bool BO Prim Mesh \
  ShHealing TopAlgo GeomAlgo BRep GeomBase G3d G2d Math ernel
LIBRARIES = $(OCCT:%=-lTK%) -ltet -lcholmod -lsuitesparseconfig -lgsl -llapacke -lopenblas -lz -lm
LINK = $(CXX) $(OPTIMIZE) -pthread -Wl,--as-needed $(LDFLAGS)

SOURCES := $(sort $(shell find src -name '*.c' -o -name '*.cpp'))
APP_SOURCES := $(filter src/app/%,$(SOURCES))
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))
CORE_OBJECTS := $(call objects,$(filter-out $(APP_SOURCES),$(SOURCES))) $(BUILD)/obj/embedded.o
EMBEDDED := $(sort $(shell find lib -type f) $(wildcard scripts/commands/*.lua src/lua/bind_*.c))
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%.t,$(wildcard tests/unit/*.c))

.PHONY: all module setup test clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/whittle
module: $(BUILD)/whittle.so

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "cc  $<"
	@$(CACHE) $(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "c++ $<"
	@$(CACHE) $(CXX) $(ALL_CXXFLAGS) -MMD -MP -c $< -o $@

# The folders are prerequisites too, so that a file that is gone leaves the build.
$(BUILD)/obj/embedded.o: scripts/embed.lua $(EMBEDDED) $(sort $(dir $(EMBEDDED)))
	@mkdir -p $(@D)
	@lua5.4 scripts/embed.lua $(@:.o=.c) $(EMBEDDED)
	@$(CC) $(ALL_CFLAGS) -c $(@:.o=.c) -o $@

$(BUILD)/libwhittle.a: $(CORE_OBJECTS) $(sort $(dir $(SOURCES)))
	@rm -f $@
	@$(AR) rcsT $@ $(CORE_OBJECTS)

$(BUILD)/whittle: $(call objects,$(APP_SOURCES)) $(BUILD)/libwhittle.a
	@echo "ld  $@"
	@$(LINK) $^ $(LIBRARIES) -llua5.4 -lreadline -o $@

$(BUILD)/whittle.so: $(BUILD)/libwhittle.a
	@echo "ld  $@"
	@$(LINK) -shared -Wl,-u,luaopen_whittle -Wl,-z,nodelete $^ $(LIBRARIES) -o $@

$(BUILD)/tests/%.t: $(BUILD)/obj/tests/unit/%.o $(BUILD)/libwhittle.a
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBRARIES) -o $@

setup:
	scripts/setup.sh

TESTS ?= $(UNIT_TESTS) $(wildcard tests/lua/*.lua tests/cli/*.lua)
test: all module $(filter %.t,$(TESTS))
	WHITTLE=$(abspath $(BUILD)/whittle) prove -j$(JOBS) --exec tests/support/run.sh $(TESTS)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
