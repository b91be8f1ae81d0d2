UNIT_TESTS += tests/test_codec
tests_test_codec_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_codec_LDADD = $(TEST_LDADD)
tests_test_codec_SOURCES = \
	tests/unit/codec/messages.c \
	tests/unit/codec/messages.h \
	tests/unit/codec/test_build.c \
	tests/unit/codec/test_extensions.c \
	tests/unit/codec/test_host.c \
	tests/unit/codec/test_input.c \
	tests/unit/codec/test_json_view.c \
	tests/unit/codec/test_lost.c \
	tests/unit/codec/test_pidf_read.c \
	tests/unit/codec/test_samples.c \
	tests/unit/codec/test_service.c \
	tests/unit/codec/test_shape_quirks.c \
	tests/unit/codec/test_write_strictly.c
