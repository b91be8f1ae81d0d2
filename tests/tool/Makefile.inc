TOOL_TESTS = \
	tests/tool/ask_lis.sh \
	tests/tool/commands.sh \
	tests/tool/held_aml.sh \
	tests/tool/locate.sh \
	tests/tool/pemea.sh \
	tests/tool/route.sh \
	tests/tool/route_ecrf.sh \
	tests/tool/samples.sh \
	tests/tool/sip.sh
EXTRA_DIST += $(TOOL_TESTS) tests/tool/support.sh
if EXAMPLES
TESTS += $(TOOL_TESTS)
endif
