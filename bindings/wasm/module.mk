# Compiles libllim to WebAssembly. scripts/wasm runs this from the top of the source tree, and sets:
#   OUT     the folder for the products
#   ZSTD    the lib folder of Zstandard's source
#   XXHASH  a folder that has xxhash.h, and none of the host's other headers
WASM_CC ?= clang-19 --target=wasm32-wasi
WASM_CFLAGS = -O2 -DNDEBUG

include src/core/Makefile.inc src/entropy/Makefile.inc src/methods/Makefile.inc
include src/container/Makefile.inc

LLIM_SOURCES = bindings/wasm/port/single_thread.c $(filter-out %/thread.c %/cgroup.c, \
	$(filter %.c, $(CODEC_KERNELS) $(COMMON_KERNELS) $(CODEC_FILES) $(COMMON_FILES)))
ZSTD_SOURCES = $(wildcard $(ZSTD)/common/*.c $(ZSTD)/compress/*.c $(ZSTD)/decompress/*.c)
OBJECTS = $(LLIM_SOURCES:%.c=$(OUT)/%.o) $(ZSTD_SOURCES:$(ZSTD)/%.c=$(OUT)/zstd/%.o)

FEATURES = -msimd128 -mbulk-memory -msign-ext -mnontrapping-fptoint
# Arithmetic on an enumerated constant is a fault only in C++.
WARNINGS = -Wall -Wextra -Wconversion -Wno-enum-conversion -Werror
LLIM_CFLAGS = -std=c11 -D_GNU_SOURCE -DKERNEL_TARGET=portable -ffp-contract=off -MMD -MP $(WARNINGS) \
	-Iinclude -Isrc -Ibindings/wasm/port -isystem $(ZSTD) -isystem $(XXHASH)

# As much stack as a worker thread has. Below the data, its overflow is a trap and corrupts nothing.
LINK = $(WASM_CC) -Wl,--stack-first,-z,stack-size=1048576,--strip-all -o $@ $^

all: $(OUT)/llim.wasm $(OUT)/digest.wasm

$(OUT)/llim.wasm: $(OUT)/bindings/wasm/module.o $(OBJECTS)
	$(LINK) -mexec-model=reactor

# Only for the tests.
$(OUT)/digest.wasm: $(OUT)/tests/programs/digest.o $(OBJECTS)
	$(LINK)

$(OUT)/%.o: %.c bindings/wasm/module.mk
	mkdir -p $(@D)
	$(WASM_CC) $(FEATURES) $(WASM_CFLAGS) $(LLIM_CFLAGS) -c -o $@ $<

$(OUT)/zstd/%.o: $(ZSTD)/%.c
	mkdir -p $(@D)
	$(WASM_CC) $(FEATURES) -Os -DZSTD_NO_INLINE -DZSTD_TRACE=0 -c -o $@ $<

-include $(OBJECTS:.o=.d)
