UNIT_TESTS += tests/test_aml
tests_test_aml_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_aml_LDADD = $(TEST_LDADD)
tests_test_aml_SOURCES = \
	tests/unit/codec/aml_support.c \
	tests/unit/codec/aml_support.h \
	tests/unit/codec/test_aml_calls.c \
	tests/unit/codec/test_aml_envelope.c \
	tests/unit/codec/test_aml_quirks.c \
	tests/unit/codec/test_aml_read.c \
	tests/unit/codec/test_aml_write.c

UNIT_TESTS += tests/test_codec
tests_test_codec_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_codec_LDADD = $(TEST_LDADD)
tests_test_codec_SOURCES = \
	tests/unit/codec/messages.c \
	tests/unit/codec/messages.h \
	tests/unit/codec/test_build.c \
	tests/unit/codec/test_dequeue.c \
	tests/unit/codec/test_extensions.c \
	tests/unit/codec/test_held.c \
	tests/unit/codec/test_host.c \
	tests/unit/codec/test_identities.c \
	tests/unit/codec/test_input.c \
	tests/unit/codec/test_json_view.c \
	tests/unit/codec/test_lost.c \
	tests/unit/codec/test_pemea.c \
	tests/unit/codec/test_pidf_read.c \
	tests/unit/codec/test_samples.c \
	tests/unit/codec/test_service.c \
	tests/unit/codec/test_shape_quirks.c \
	tests/unit/codec/test_state.c \
	tests/unit/codec/test_write_strictly.c

UNIT_TESTS += tests/test_sip_codec
tests_test_sip_codec_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_sip_codec_LDADD = $(TEST_LDADD)
tests_test_sip_codec_SOURCES = \
	tests/unit/codec/messages.c \
	tests/unit/codec/messages.h \
	tests/unit/codec/sip_support.c \
	tests/unit/codec/sip_support.h \
	tests/unit/codec/test_sip_auth.c \
	tests/unit/codec/test_sip_call.c \
	tests/unit/codec/test_sip_parse.c \
	tests/unit/codec/test_sip_samples.c \
	tests/unit/codec/test_sip_values.c \
	tests/unit/codec/test_sip_write.c
