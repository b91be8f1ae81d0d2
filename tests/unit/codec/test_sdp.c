/* Offers and answers, by the rules of RFC 3264, RFC 4733 and RFC 4103. */
#include "codec/sdp/sdp.h"
#include "support/psap_wire.h"

#define OWN "s=-\r\nc=IN IP4 198.51.100.7\r\nt=0 0\r\n"
#define PCMU "m=audio 4000 RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\n"
#define PCMA "m=audio 4000 RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\n"
#define BOTH_WAYS "a=sendrecv\r\n"
#define T140 "m=text 11000 RTP/AVP 98\r\na=rtpmap:98 t140/1000\r\n"
#define REDUNDANT(list) \
  "m=text 11000 RTP/AVP 96 97\r\na=rtpmap:96 t140/1000\r\na=rtpmap:97 red/1000\r\na=fmtp:97 " list \
  "\r\n"

static ngi_sdp parsed(const char *text) {
  ngi_sdp sdp;
  ck_assert(ngi_sdp_read(ngi_slice_of(text), &sdp));
  return sdp;
}

static const char *written(void (*add)(ngi_buffer *, const ng112_local_media *, const ngi_sdp *),
                           const ng112_local_media *local, const char *earlier) {
  ngi_allocator allocator = ngi_default_allocator();
  ngi_buffer out = ngi_buffer_empty(&allocator);
  ngi_sdp sdp = parsed(earlier);
  add(&out, local, earlier ? &sdp : NULL);
  const char *text = format("%s", ngi_buffer_text(&out));
  ngi_buffer_release(&out);
  return text;
}

/* NULL if nothing is agreed. */
static const ng112_media *agreed(const char *own, const char *peer, bool own_is_offer) {
  static ngi_agreement agreement;
  ngi_sdp ours = parsed(own), theirs = parsed(peer);
  return ngi_sdp_agree(&ours, &theirs, own_is_offer, &agreement) ? &agreement.view : NULL;
}

static const ng112_media *answered(const char *offer) {
  return agreed(written(ngi_sdp_add_answer, &desk_media, offer), offer, false);
}

static const struct {
  const char *offer, *answer, *gist;
} answers[] = {
    {AUDIO("0 8"), PCMU BOTH_WAYS, "PCMU 192.0.2.1:49170 sendrecv"},
    {AUDIO("18 8 0"), PCMA BOTH_WAYS, "PCMA 192.0.2.1:49170 sendrecv"},
    {AUDIO("8 96") "a=rtpmap:96 telephone-event/8000\r\n",
     "m=audio 4000 RTP/AVP 8 96\r\na=rtpmap:8 PCMA/8000\r\na=rtpmap:96 telephone-event/8000\r\n"
     "a=fmtp:96 0-15\r\n" BOTH_WAYS,
     "PCMA 192.0.2.1:49170 sendrecv"},
    {AUDIO("8 96") "a=rtpmap:96 telephone-event/16000\r\n", PCMA BOTH_WAYS,
     "PCMA 192.0.2.1:49170 sendrecv"},
    {AUDIO("110") "a=rtpmap:110 pcma/8000/1\r\n",
     "m=audio 4000 RTP/AVP 110\r\na=rtpmap:110 PCMA/8000\r\n" BOTH_WAYS,
     "PCMA 192.0.2.1:49170 sendrecv"},
    {AUDIO("0") "a=sendonly\r\n", PCMU "a=recvonly\r\n", "PCMU 192.0.2.1:49170 recvonly"},
    {"a=recvonly\r\n" AUDIO("0"), PCMU "a=sendonly\r\n", "PCMU 192.0.2.1:49170 sendonly"},
    {"a=sendonly\r\n" AUDIO("0") BOTH_WAYS, PCMU BOTH_WAYS, "PCMU 192.0.2.1:49170 sendrecv"},
    {AUDIO("0") "a=inactive\r\n", PCMU "a=inactive\r\n", "PCMU 192.0.2.1:49170 inactive"},
    {AUDIO("0") "c=IN IP4 0.0.0.0\r\n", PCMU "a=recvonly\r\n", "PCMU 0.0.0.0:49170 recvonly"},
    {AUDIO("0") "c=IN IP6 2001:db8::1\r\n", PCMU BOTH_WAYS, "PCMU 2001:db8::1:49170 sendrecv"},
    {"m=video 51372 RTP/AVP 31 32\r\n" AUDIO("0"), "m=video 0 RTP/AVP 31\r\n" PCMU BOTH_WAYS,
     "PCMU 192.0.2.1:49170 sendrecv"},
    {"m=audio 5000 RTP/SAVP 0\r\n" AUDIO("8") AUDIO("0"),
     "m=audio 0 RTP/SAVP 0\r\n" PCMA BOTH_WAYS "m=audio 0 RTP/AVP 0\r\n",
     "PCMA 192.0.2.1:49170 sendrecv"},
    {AUDIO("18") T140,
     "m=audio 0 RTP/AVP 18\r\nm=text 4002 RTP/AVP 98\r\na=rtpmap:98 t140/1000\r\n" BOTH_WAYS,
     "t140 192.0.2.1:11000 sendrecv"},
    {REDUNDANT("96/96/96"),
     "m=text 4002 RTP/AVP 97 96\r\na=rtpmap:97 red/1000\r\na=fmtp:97 96/96/96\r\n"
     "a=rtpmap:96 t140/1000\r\n" BOTH_WAYS,
     "t140 192.0.2.1:11000 sendrecv"},
    {REDUNDANT("96/99"), "m=text 4002 RTP/AVP 96\r\na=rtpmap:96 t140/1000\r\n" BOTH_WAYS,
     "t140 192.0.2.1:11000 sendrecv"},
};

TEST_EACH(an_answer_has_each_stream_of_the_offer_in_its_place, answers) {
  const char *offer = format(SDP("%s"), answers[_i].offer);
  ck_assert_str_eq(written(ngi_sdp_add_answer, &desk_media, offer),
                   format(OWN "%s", answers[_i].answer));
  ck_assert_str_eq(media_gist(answered(offer)), answers[_i].gist);
}

static const char *const useless[] = {
    SDP(""),
    SDP(AUDIO("18")),
    SDP(AUDIO("")),
    SDP(AUDIO("101") "a=rtpmap:101 telephone-event/8000\r\n"),
    SDP(AUDIO("0") "a=rtpmap:0 opus/48000/2\r\n"),
    SDP(AUDIO("98") "a=rtpmap:98 t140/1000\r\n"),
    SDP(AUDIO("128 4294967296 -0") "a=rtpmap:128 PCMU/8000\r\n"),
    SDP("m=audio 0 RTP/AVP 0\r\n"),
    SDP("m=audio 65536 RTP/AVP 0\r\n"),
    SDP("m=audio 5000 UDP/TLS/RTP/SAVPF 0\r\n"),
    SDP(AUDIO("0") "c=IN IP4 224.2.1.1/127\r\n"),
    SDP(AUDIO("0") "c=IN IP4 a\"b\r\n"),
    "v=0\r\n" AUDIO("0"),
};

TEST_EACH(an_offer_with_nothing_to_use_agrees_nothing, useless) {
  ck_assert_ptr_null(answered(useless[_i]));
}

static const char *const spellings[] = {
    "v=0\nc=IN IP4 192.0.2.1\nm=audio 49170 RTP/AVP 8\n",
    "V=0\r\nC=in ip4 192.0.2.1 \r\n\r\nM=AUDIO  49170  rtp/avp  8",
    "m=audio 49170/1 RTP/AVP 8\r\nnonsense\r\na=\r\n=\r\nc=IN IP4 192.0.2.1\r\n",
    "\xEF\xBB\xBFv=0\r\ns=Caf\xE9\r\nc=IN IP4 192.0.2.1\r\nm=audio 49170 RTP/AVPF 8\r\n",
};

TEST_EACH(other_spellings_give_the_same, spellings) {
  ck_assert_str_eq(media_gist(answered(spellings[_i])), "PCMA 192.0.2.1:49170 sendrecv");
}

TEST(what_no_answer_could_repeat_is_not_read) {
  ngi_sdp sdp;
  ck_assert(!ngi_sdp_read(ngi_slice_of(SDP("m=audio\r\n")), &sdp));
  ck_assert(!ngi_sdp_read(ngi_slice_of(SDP("m=vi\001deo 1 RTP/AVP 0\r\n")), &sdp));
  const char *text = SDP("");
  for (int i = 0; i < 32; i++)
    text = format("%s" AUDIO("0"), text);
  ck_assert_uint_eq(parsed(text).count, 32);
  ck_assert(!ngi_sdp_read(ngi_slice_of(format("%s" AUDIO("0"), text)), &sdp));
  ck_assert_ptr_null(answered(format(SDP(AUDIO("0") "c=IN IP4 %0256d\r\n"), 1)));
}

TEST(the_details_of_a_stream_reach_the_host) {
  const ng112_media *media =
      answered(SDP(AUDIO("8 96") "a=rtpmap:96 telephone-event/8000\r\na=ptime:30\r\n"
                                 "a=rtcp:53020\r\n" REDUNDANT("96/96") "a=fmtp:96 cps=20\r\n"));
  const ng112_media_stream *audio = media->audio, *text = media->text;
  ck_assert(audio->send_type == 8 && audio->send_event_type == 96 && audio->send_red_type == -1);
  ck_assert(audio->packet_ms == 30 && audio->rtcp_port == 53020);
  ck_assert(text->send_type == 96 && text->send_red_type == 97 && text->send_event_type == -1);
  ck_assert(text->max_cps == 20 && text->rtcp_port == 11001);
}

TEST(the_host_narrows_the_answer) {
  ng112_local_media local = {sizeof local,
                             "2001:db8::7",
                             4000,
                             .audio_codec = NG112_CODEC_PCMA,
                             .direction = NG112_MEDIA_SENDONLY,
                             .no_telephone_event = 1};
  ck_assert_str_eq(written(ngi_sdp_add_answer, &local,
                           "v=0\r\nc=IN IP4 192.0.2.1\r\nt=3034423619 3042462419\r\n" AUDIO(
                               "0 8 101") "a=rtpmap:101 telephone-event/8000\r\n" T140),
                   "s=-\r\nc=IN IP6 2001:db8::7\r\nt=3034423619 3042462419\r\n" PCMA
                   "a=sendonly\r\nm=text 0 RTP/AVP 98\r\n");
}

TEST(an_offer_has_all_that_the_host_can_do_and_its_answer_may_renumber) {
  const char *offer = written(ngi_sdp_add_offer, &desk_media, NULL);
  ck_assert_str_eq(
      offer, OWN "m=audio 4000 RTP/AVP 0 8 101\r\na=rtpmap:0 PCMU/8000\r\na=rtpmap:8 PCMA/8000\r\n"
                 "a=rtpmap:101 telephone-event/8000\r\na=fmtp:101 0-15\r\n" BOTH_WAYS
                 "m=text 4002 RTP/AVP 100 98\r\na=rtpmap:100 red/1000\r\na=fmtp:100 98/98/98\r\n"
                 "a=rtpmap:98 t140/1000\r\n" BOTH_WAYS);
  const ng112_media *media =
      agreed(offer, SDP(AUDIO("8 0 97") "a=rtpmap:97 telephone-event/8000\r\n"), true);
  ck_assert_str_eq(media_gist(media), "PCMA 192.0.2.1:49170 sendrecv");
  ck_assert(media->audio->send_event_type == 97 && media->audio->receive_event_type == 101);
  ck_assert_str_eq(media_gist(agreed(offer, SDP(T140), true)), "t140 192.0.2.1:11000 sendrecv");
}

TEST(a_later_offer_keeps_places_and_payload_types) {
  const char *offer = written(ngi_sdp_add_offer, &desk_media,
                              OWN "m=video 0 RTP/AVP 31\r\n"
                                  "m=audio 4000 RTP/AVP 101\r\na=rtpmap:101 PCMA/8000\r\n");
  assert_contains(offer, "t=0 0\r\nm=video 0 RTP/AVP 31\r\nm=audio 4000 RTP/AVP 0 101 96\r\n");
  assert_contains(offer, "a=rtpmap:101 PCMA/8000\r\na=rtpmap:96 telephone-event/8000\r\n");
  assert_contains(offer, BOTH_WAYS "m=text 4002 ");
  ng112_local_media silent = {sizeof silent, "198.51.100.7", .text_port = 4002};
  assert_contains(written(ngi_sdp_add_offer, &silent, offer), "m=audio 0 RTP/AVP 0\r\nm=text 4002");
}
