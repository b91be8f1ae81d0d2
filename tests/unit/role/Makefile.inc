UNIT_TESTS += tests/test_role
tests_test_role_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_role_LDADD = $(TEST_LDADD)
tests_test_role_SOURCES = \
	tests/unit/role/test_civic.c \
	tests/unit/role/test_find_service.c \
	tests/unit/role/test_list_services.c \
	tests/unit/role/test_parent.c \
	tests/unit/role/test_service_boundary.c

# The long runs have a program of their own, so that make can run the two side by side.
UNIT_TESTS += tests/test_role_sweeps
tests_test_role_sweeps_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_role_sweeps_LDADD = $(TEST_LDADD)
tests_test_role_sweeps_SOURCES = \
	tests/unit/role/test_communes.c \
	tests/unit/role/test_no_memory.c

UNIT_TESTS += tests/test_handset
tests_test_handset_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_handset_LDADD = $(TEST_LDADD)
tests_test_handset_SOURCES = \
	tests/unit/role/test_handset_delivery.c \
	tests/unit/role/test_handset_reentry.c \
	tests/unit/role/test_handset_timing.c \
	tests/unit/role/ue/test_ue_calls.c \
	tests/unit/role/ue/test_ue_host.c \
	tests/unit/role/ue/test_ue_registering.c \
	tests/unit/role/ue/test_ue_sms.c

UNIT_TESTS += tests/test_lis
tests_test_lis_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_lis_LDADD = $(TEST_LDADD)
tests_test_lis_SOURCES = \
	tests/unit/role/lis/lis_support.c \
	tests/unit/role/lis/lis_support.h \
	tests/unit/role/lis/test_answers.c \
	tests/unit/role/lis/test_host.c \
	tests/unit/role/lis/test_identities.c \
	tests/unit/role/lis/test_intake.c \
	tests/unit/role/lis/test_joins.c \
	tests/unit/role/lis/test_newest.c \
	tests/unit/role/lis/test_presence.c \
	tests/unit/role/lis/test_store.c \
	tests/unit/role/lis/test_uris.c \
	tests/unit/role/lis/test_waiting.c

UNIT_TESTS += tests/test_esrp
tests_test_esrp_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_esrp_LDADD = $(TEST_LDADD)
tests_test_esrp_SOURCES = \
	tests/unit/role/esrp/test_calls.c \
	tests/unit/role/esrp/test_chats.c \
	tests/unit/role/esrp/test_dequeuers.c \
	tests/unit/role/esrp/test_digest.c \
	tests/unit/role/esrp/test_esrp_strain.c \
	tests/unit/role/esrp/test_queues.c \
	tests/unit/role/esrp/test_registrar.c
UNIT_TESTS += tests/test_bcf
tests_test_bcf_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_bcf_LDADD = $(TEST_LDADD)
tests_test_bcf_SOURCES = \
	tests/unit/role/bcf/border.c \
	tests/unit/role/bcf/border.h \
	tests/unit/role/bcf/test_life.c \
	tests/unit/role/bcf/test_limits.c \
	tests/unit/role/bcf/test_screening.c

UNIT_TESTS += tests/test_chat
tests_test_chat_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_chat_LDADD = $(TEST_LDADD)
tests_test_chat_SOURCES = \
	tests/unit/role/chat/chat_side.c \
	tests/unit/role/chat/chat_side.h \
	tests/unit/role/chat/test_chat_caller.c \
	tests/unit/role/chat/test_chat_psap.c \
	tests/unit/role/chat/test_chat_together.c

UNIT_TESTS += tests/test_psap
tests_test_psap_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_psap_LDADD = $(TEST_LDADD)
tests_test_psap_SOURCES = \
	tests/unit/client/test_session.c \
	tests/unit/codec/test_sdp.c \
	tests/unit/role/psap/test_psap_calls.c \
	tests/unit/role/psap/test_psap_queue.c \
	tests/unit/role/psap/test_psap_record.c \
	tests/unit/role/psap/test_psap_strain.c

UNIT_TESTS += tests/test_pemea
tests_test_pemea_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_pemea_LDADD = $(TEST_LDADD)
tests_test_pemea_SOURCES = \
	tests/unit/role/pemea/test_pemea_routing.c \
	tests/unit/role/pemea/test_pemea_reach_back.c \
	tests/unit/role/pemea/test_pemea_strain.c
