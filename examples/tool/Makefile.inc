bin_PROGRAMS += examples/ng112
examples_ng112_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_LDADD = $(EXAMPLE_LDADD) $(LIBM)
examples_ng112_SOURCES = \
	examples/tool/ask_ecrf.c \
	examples/tool/ask_lis.c \
	examples/tool/explain.c \
	examples/tool/input.c \
	examples/tool/locate.c \
	examples/tool/main.c \
	examples/tool/places.c \
	examples/tool/route.c \
	examples/tool/svg.c \
	examples/tool/tool.h
