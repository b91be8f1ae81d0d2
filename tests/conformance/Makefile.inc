EXTRA_DIST += tests/conformance/ids.sh tests/conformance/no_certificate.sh \
	tests/conformance/TP_ECRF_TLS_BI_01.sh tests/conformance/TP_LIS_TLS_BI_01.sh
EXTRA_DIST += tests/conformance/no_sip_certificate.sh tests/conformance/TP_BCF_TLS_BI_01.sh \
	tests/conformance/TP_ECRF_TLS_BI_02.sh tests/conformance/TP_ESRP_TLS_SIP_INVITE_BI_01.sh \
	tests/conformance/TP_LIS_TLS_BI_02.sh tests/conformance/TP_PSAP_TLS_BI_01.sh

.PHONY: conformance
if HAVE_CHECK
check_PROGRAMS += tests/test_conformance
TESTS += tests/test_conformance tests/conformance/ids.sh
tests_test_conformance_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_conformance_LDADD = $(TEST_LDADD)
# The elements stand in the order of the report.
tests_test_conformance_SOURCES = \
	tests/conformance/conformance.h \
	tests/conformance/runner.c \
	tests/conformance/state_steps.c tests/conformance/state_steps.h \
	tests/conformance/lis.c \
	tests/conformance/esrp.c \
	tests/conformance/ecrf.c \
	tests/conformance/psap.c \
	tests/conformance/bcf.c \
	tests/conformance/handset.c \
	tests/conformance/pemea.c tests/conformance/pemea_steps.h \
	tests/conformance/pemea_reach_back.c \
	tests/conformance/ue.c

conformance: all tests/test_conformance$(EXEEXT)
	@$(TEST_ENV) tests/test_conformance$(EXEEXT) --report
else
conformance:
	@echo "The conformance tests need Check and zlib. Install them and configure again." >&2; exit 1
endif
