# The same targets twice: `make check` replays their seeds and findings, and `make fuzz` builds them
# for libFuzzer. See docs/security.md.
check_PROGRAMS += tests/fuzz/replay
TESTS += tests/fuzz/replay
tests_fuzz_replay_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/lib -I$(top_srcdir)/tests \
	-D_XOPEN_SOURCE=700 $(DEPS_CFLAGS)
tests_fuzz_replay_LDADD = lib/libcore.la
tests_fuzz_replay_SOURCES = \
	tests/fuzz/areas.c \
	tests/fuzz/core_roles.c \
	tests/fuzz/decoders.c \
	tests/fuzz/end_roles.c \
	tests/fuzz/expand.c \
	tests/fuzz/fuzz.c tests/fuzz/fuzz.h \
	tests/fuzz/host.c \
	tests/fuzz/peer.c \
	tests/fuzz/pemea_role.c \
	tests/fuzz/replay.c \
	tests/fuzz/script.c tests/fuzz/script.h

EXTRA_DIST += tests/fuzz/findings tests/fuzz/fuzzer.c tests/fuzz/fuzzer.mk tests/fuzz/mutate.c \
	tests/fuzz/run.sh tests/fuzz/seeds

FUZZ_CC = clang
FUZZ_CFLAGS = -O1 -g1
FUZZ_SECONDS = 300
FUZZ_TARGETS =

.PHONY: fuzz
fuzz:
	@$(MKDIR_P) fuzz
	@$(MAKE) -s -C fuzz -f '$(abs_top_srcdir)/tests/fuzz/fuzzer.mk' SRCDIR='$(abs_top_srcdir)' \
		FUZZ_CC='$(FUZZ_CC)' FUZZ_CFLAGS='$(FUZZ_CFLAGS)' DEPS_CFLAGS='$(DEPS_CFLAGS)' \
		DEPS_LIBS='$(DEPS_LIBS)'
	@cd fuzz && $(TEST_ENV) bash '$(abs_top_srcdir)/tests/fuzz/run.sh' $(FUZZ_SECONDS) $(FUZZ_TARGETS)
