if EXAMPLES
EXAMPLE_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/examples -D_POSIX_C_SOURCE=200809L \
	$(EXAMPLES_CFLAGS)

noinst_LTLIBRARIES += examples/libcommon.la
examples_libcommon_la_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_libcommon_la_SOURCES = \
	examples/common/boundary_options.c examples/common/boundary_options.h \
	examples/common/log.c examples/common/log.h \
	examples/common/options.c examples/common/options.h
endif
