dist_man_MANS = \
	man/libng112.7

if EXAMPLES
dist_man_MANS += \
	man/ng112-common.1 \
	man/ng112-ecrf.1 \
	man/ng112-handset.1 \
	man/ng112-lis.1 \
	man/ng112.1
endif

dist_man_MANS += \
	man/ng112_aml_decode.3 \
	man/ng112_aml_encode.3 \
	man/ng112_boundaries_builder_new.3 \
	man/ng112_boundaries_find.3 \
	man/ng112_boundaries_from_geojson.3 \
	man/ng112_call_read.3 \
	man/ng112_civic_get.3 \
	man/ng112_context_new.3 \
	man/ng112_data_block_decode.3 \
	man/ng112_dequeue_decode.3 \
	man/ng112_ecrf_attach.3 \
	man/ng112_esrp_attach.3 \
	man/ng112_esrp_set_queue.3 \
	man/ng112_handset_attach.3 \
	man/ng112_held_client_attach.3 \
	man/ng112_held_decode.3 \
	man/ng112_lis_attach.3 \
	man/ng112_lis_set_location.3 \
	man/ng112_lis_store_done.3 \
	man/ng112_lost_client_attach.3 \
	man/ng112_lost_decode.3 \
	man/ng112_message_decode.3 \
	man/ng112_node_grant.3 \
	man/ng112_node_http_request.3 \
	man/ng112_node_new.3 \
	man/ng112_node_sip_receive.3 \
	man/ng112_node_sms_receive.3 \
	man/ng112_pidf_decode.3 \
	man/ng112_pidf_encode.3 \
	man/ng112_router_attach.3 \
	man/ng112_shape_centroid.3 \
	man/ng112_sip_apply.3 \
	man/ng112_sip_decode.3 \
	man/ng112_state_decode.3 \
	man/ng112_strerror.3 \
	man/ng112_time_format.3

# One line each, which leads to one of the pages above.
dist_man_MANS += \
	man/ng112_aml_free.3 \
	man/ng112_aml_sign.3 \
	man/ng112_aml_to_pidf.3 \
	man/ng112_aml_verify.3 \
	man/ng112_boundaries_builder_add.3 \
	man/ng112_boundaries_builder_begin_geojson.3 \
	man/ng112_boundaries_builder_end_geojson.3 \
	man/ng112_boundaries_builder_feed.3 \
	man/ng112_boundaries_builder_finish.3 \
	man/ng112_boundaries_builder_free.3 \
	man/ng112_boundaries_free.3 \
	man/ng112_boundaries_get_info.3 \
	man/ng112_boundaries_outline.3 \
	man/ng112_bytes_free.3 \
	man/ng112_call_free.3 \
	man/ng112_civic_name.3 \
	man/ng112_civic_set.3 \
	man/ng112_context_error.3 \
	man/ng112_context_free.3 \
	man/ng112_data_block_encode.3 \
	man/ng112_data_block_free.3 \
	man/ng112_dequeue_encode.3 \
	man/ng112_dequeue_free.3 \
	man/ng112_ecrf_set_boundaries.3 \
	man/ng112_esrp_get_stats.3 \
	man/ng112_esrp_remove_queue.3 \
	man/ng112_handset_emergency.3 \
	man/ng112_handset_fix.3 \
	man/ng112_held_client_cancel.3 \
	man/ng112_held_client_dereference.3 \
	man/ng112_held_client_locate.3 \
	man/ng112_held_client_query.3 \
	man/ng112_held_encode.3 \
	man/ng112_held_free.3 \
	man/ng112_held_type_name.3 \
	man/ng112_identity_type_name.3 \
	man/ng112_lis_get_stats.3 \
	man/ng112_lis_remove_location.3 \
	man/ng112_lis_remove_standing.3 \
	man/ng112_lis_set_hmac_key.3 \
	man/ng112_lis_store_changed.3 \
	man/ng112_lost_client_cancel.3 \
	man/ng112_lost_client_find.3 \
	man/ng112_lost_client_query.3 \
	man/ng112_lost_encode.3 \
	man/ng112_lost_free.3 \
	man/ng112_lost_problem_name.3 \
	man/ng112_lost_type_name.3 \
	man/ng112_match_free.3 \
	man/ng112_message_encode.3 \
	man/ng112_message_free.3 \
	man/ng112_message_from_json.3 \
	man/ng112_message_to_json.3 \
	man/ng112_node_add_peer.3 \
	man/ng112_node_drain.3 \
	man/ng112_node_free.3 \
	man/ng112_node_get_stats.3 \
	man/ng112_node_http_abandon.3 \
	man/ng112_node_http_failure.3 \
	man/ng112_node_http_response.3 \
	man/ng112_node_sip_closed.3 \
	man/ng112_node_sip_failure.3 \
	man/ng112_node_sms_sent.3 \
	man/ng112_node_tick.3 \
	man/ng112_node_timeout.3 \
	man/ng112_outline_free.3 \
	man/ng112_pidf_choose.3 \
	man/ng112_pidf_free.3 \
	man/ng112_route_reason_name.3 \
	man/ng112_router_cancel.3 \
	man/ng112_router_route.3 \
	man/ng112_router_set_diversion.3 \
	man/ng112_shape_outline.3 \
	man/ng112_shape_type_name.3 \
	man/ng112_sip_encode.3 \
	man/ng112_sip_frame.3 \
	man/ng112_sip_free.3 \
	man/ng112_sip_header.3 \
	man/ng112_state_encode.3 \
	man/ng112_state_event.3 \
	man/ng112_state_free.3 \
	man/ng112_state_media_type.3 \
	man/ng112_step_type_name.3 \
	man/ng112_vcard_get.3 \
	man/ng112_version.3
