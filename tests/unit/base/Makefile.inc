UNIT_TESTS += tests/test_base
tests_test_base_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_base_LDADD = $(TEST_LDADD)
tests_test_base_SOURCES = \
	tests/unit/base/random.h \
	tests/unit/base/test_charset.c \
	tests/unit/base/test_datetime.c \
	tests/unit/base/test_error.c \
	tests/unit/base/test_memory.c \
	tests/unit/base/test_number.c \
	tests/unit/base/test_table.c \
	tests/unit/base/test_text.c
