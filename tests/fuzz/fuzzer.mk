# Builds the library again, with the targets, for libFuzzer. `make fuzz` runs it in build/fuzz/ and
# gives SRCDIR, FUZZ_CC, FUZZ_CFLAGS, DEPS_CFLAGS and DEPS_LIBS.
sanitizers = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
library := $(wildcard $(addprefix $(SRCDIR)/lib/,*/*.c */*/*.c))
harness := $(filter-out %/replay.c,$(wildcard $(SRCDIR)/tests/fuzz/*.c))
objects := $(patsubst $(SRCDIR)/%.c,%.o,$(library) $(harness))

fuzzer: $(objects)
	$(FUZZ_CC) $(FUZZ_CFLAGS) $(sanitizers) -fsanitize=fuzzer -o $@ $^ $(DEPS_LIBS) -lm

# Only the library's coverage guides the search, and only that is reported.
lib/%.o: coverage = -fsanitize=fuzzer-no-link
lib/base/error.o: version = -DPACKAGE_VERSION='"fuzz"'

$(objects): %.o: $(SRCDIR)/%.c
	@mkdir -p $(@D)
	$(FUZZ_CC) -std=c11 $(FUZZ_CFLAGS) $(sanitizers) $(coverage) -D_XOPEN_SOURCE=700 $(DEPS_CFLAGS) \
		-I$(SRCDIR)/include -I$(SRCDIR)/lib -I$(SRCDIR)/tests $(version) -MMD -MP -c -o $@ $<

-include $(objects:.o=.d)
