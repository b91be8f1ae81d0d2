/* The three dialects as text: what they hold, and what is wrong with them. */
#include "unit/codec/aml_support.h"

#include <math.h>
#include <stdlib.h>

static const struct {
  const char *text, *view;
} whole[] = {
    {LYON_V1, "'type':'smsV1','fix':{'lat':45.76404,'lon':4.83566,'radius':250,'confidence':68,"
              "'method':'gnss'},'time':'2026-02-07T18:15:30Z','imsi':'001010000000000',"
              "'imei':'" IMEI "','mcc':'001','mnc':'01'"},
    {LYON_V2, "'type':'smsV2','fix':{'lat':45.76404,'lon':4.83566,'radius':250.5,'confidence':68,"
              "'altitude':173.4,'verticalAccuracy':8,'method':'gnss'},"
              "'time':'2026-02-07T18:15:30Z','callTime':'2026-02-07T18:15:25Z',"
              "'emergencyNumber':'112','imei':'" IMEI "','mcc':'001','mnc':'01','homeMcc':'001',"
              "'homeMnc':'002','languages':'fr-FR'"},
    {LYON_FORM, "'type':'https','trigger':'call','fix':{'lat':45.7640431,'lon':4.8356592,"
                "'radius':250.5,'confidence':68.27,'method':'gnss'},"
                "'time':'2026-02-07T18:15:30.250Z','callTime':'2026-02-07T18:15:25Z',"
                "'number':'+33639980001','emergencyNumber':'112','imei':'" IMEI "'"},
    {"v=2&source=SMS&location_latitude=-1.5&location_longitude=-2.5&location_accuracy=0"
     "&location_source=fused&location_confidence=0&location_altitude=0"
     "&location_vertical_accuracy=2&location_altitude_msl=-3.5&location_vertical_accuracy_msl=4"
     "&location_bearing=0&location_speed=1.25&location_floor=2a&device_model=T%C3%A9l+%26+Co"
     "&device_imsi=1&device_iccid=3&cell_home_mcc=4&cell_home_mnc=5&cell_network_mcc=6"
     "&cell_network_mnc=7&device_languages=fr%2Cen&med_info_note=a%0Ab&empty=",
     "'type':'https','trigger':'sms','fix':{'lat':-1.5,'lon':-2.5,'altitude':0,"
     "'verticalAccuracy':2,'altitudeMsl':-3.5,'verticalAccuracyMsl':4,'bearing':0,'speed':1.25,"
     "'floor':'2a','method':'fused'},'imsi':'1','iccid':'3','mcc':'6','mnc':'7','homeMcc':'4',"
     "'homeMnc':'5','languages':'fr,en','model':'Tél & Co','version':'2',"
     "'extraItems':[{'key':'med_info_note','value':'a\\nb'},{'key':'empty','value':''}]"},
};

TEST_EACH(each_key_reaches_its_member_and_is_written_back, whole) {
  const ng112_aml *aml = read_aml(whole[_i].text);
  ck_assert_str_eq(view(aml), whole[_i].view);
  assert_says(aml, NULL);
  ck_assert_str_eq(write_aml(aml).data, whole[_i].text);
  ck_assert_str_eq(write_aml(from_view(whole[_i].view)).data, whole[_i].text);
}

static const char *const no_location[] = {
    "A\"ML=1;lt=+00.00000;lg=+000.00000;rd=N;ei=" IMEI ";ml=63",
    "A\"ML=1;lt=-0;lg=0.00000001;rd=20;ei=" IMEI ";ml=57",
    "A\"ML=2;en=112;et=1770488125;lt=5;lc=68;lz=1.0,1.0;ls=G;ei=" IMEI,
    "A\"ML=2;lo=0.00000,0.00000,0.0;ei=" IMEI,
    "v=1&location_latitude=%2B00.00000&location_longitude=%2B000.00000&device_imei=" IMEI,
    "v=1&location_latitude=&location_longitude=&location_accuracy=5&device_imei=" IMEI,
    "device_imei=" IMEI,
};

TEST_EACH(no_location_is_no_fix_and_no_error, no_location) {
  const ng112_aml *aml = assert_reads(no_location[_i], IMEI, NULL);
  ck_assert(!aml->fix && !aml->error);
}

static const struct {
  const char *place, *fix;
} edges[] = {
    {"lt=+0.00000;lg=+6.50000", "{'lat':0,'lon':6.5}"},
    {"lt=+51.50000;lg=-0.00000", "{'lat':51.5,'lon':0}"},
    {"lt=-90;lg=180", "{'lat':-90,'lon':180}"},
    {"lt=51.5;lg=1.0E-4", "{'lat':51.5,'lon':0.0001}"},
    {"LG = 2 ; Lt=1;;", "{'lat':1,'lon':2}"},
};

TEST_EACH(positions_at_the_edges_are_fixes, edges) {
  assert_reads(v1(edges[_i].place), edges[_i].fix, NULL);
}

#define V1_START "A\"ML=1;ei=" IMEI ";"
#define V2_START "A\"ML=2;ei=" IMEI ";"
#define FORM_START "v=1&device_imei=" IMEI "&"

static const struct {
  const char *text, *error;
} bad_positions[] = {
    {V1_START "lt=+91.00000;lg=+4.83566;", "lt \"+91.00000\" is not from -90 to 90"},
    {V1_START "lt=+45.76404;lg=-180.00001;", "lg \"-180.00001\" is not from -180 to 180"},
    {V1_START "lt=north;lg=+4.83566;", "lt \"north\" is not a number"},
    {V1_START "lt=NaN;lg=+4.83566;", "lt \"NaN\" is not a number"},
    {V1_START "lt=45.76404;lg=1e999;", "lg \"1e999\" is not a number"},
    {V1_START "lt=45.76404S;lg=4.83566;", "lt \"45.76404S\" is not a number"},
    {V1_START "lt=4,5,7;lg=4.83566;", "lt \"4,5,7\" is not a number"},
    {V1_START "lt=45.7\x01;lg=4.83566;", "lt \"45.7 \" holds a control character"},
    {V1_START "lt=+45.76404;", "lg is missing"},
    {V1_START "lt=+00.00000;lg=;", "lg is missing"},
    {V1_START "lg=+4.83566;", "lt is missing"},
    {V1_START "rd=5;", "lt is missing"},
    {V1_START V1_PLACE ";lt=+46.00000;", "lt \"+45.76404\" is given again with another value"},
    {V1_START "lt=+45.76404;lg=+4.8", "lg \"+4.8\" seems to be cut off"},
    {V2_START "lo=45.76404", "lo \"45.76404\" is not latitude, longitude and radius"},
    {V2_START "lo=45,76;", "lo \"45,76\" is not latitude, longitude and radius"},
    {V2_START "lo=45,76,4,83,25,0", "is not latitude, longitude and radius"},
    {V2_START "lo=45.76404,4.8", "lo \"45.76404,4.8\" seems to be cut off"},
    {V2_START "lo=45.76404,,25.0", "the longitude in lo is missing"},
    {V2_START "lo=95.0,4.0,25.0", "the latitude in lo \"95.0\" is not from -90 to 90"},
    {V2_START "lo=45.0,4.0,25.0;lo=46.0,4.0,25.0", "is given again with another value"},
    {FORM_START "location_latitude=45.7", "location_longitude is missing"},
    {FORM_START "location_latitude=0&location_longitude=null", "\"null\" is not a number"},
    {FORM_START FORM_PLACE "&location_latitude=1", "is given again with another value"},
    {FORM_START "location_latitude=45.7&location_longitude=4.", "seems to be cut off"},
    {FORM_START "location_latitude=45.7640431&location_longitude=4", "seems to be cut off"},
};

TEST_EACH(a_bad_position_is_an_error_that_spares_the_identities, bad_positions) {
  const ng112_aml *aml = assert_reads(bad_positions[_i].text, IMEI, bad_positions[_i].error);
  ck_assert_ptr_null(aml->fix);
  ck_assert_int_eq(aml->error->error, NG112_ERR_INVALID);
  assert_contains(aml->error->message, bad_positions[_i].error);
}

#define IN_V1(items) "A\"ML=1;lt=1;lg=2;" items ";"
#define IN_V2(items) "A\"ML=2;lo=1.0,2.0,0.0;" items
#define IN_FORM(items) "location_latitude=1&location_longitude=2&" items

static const struct {
  const char *text, *warning;
} bad_options[] = {
    {IN_V1("rd=-5"), "rd \"-5\" is out of range; left out"},
    {IN_V1("rd=1e300"), "rd \"1e300\" is out of range"},
    {IN_V1("rd=1,200"), "rd \"1,200\" is not a number"},
    {IN_V1("rd=5;rd=50"), "rd \"5\" is given again with another value"},
    {IN_V1("ei=1;ei=2;ei=1"), "ei \"1\" is given again with another value"},
    {IN_V1("lt=1"), "lt is given twice"},
    {IN_V1("lc=101"), "lc \"101\" is out of range"},
    {IN_V1("lc=0.68"), "lc \"0.68\" is a fraction"},
    {IN_V1("pm=Q"), "pm \"Q\" is no known method"},
    {IN_V1("top=20260230181530"), "top \"20260230181530\" is not a time"},
    {IN_V1("toc=99991231240000"), "toc \"99991231240000\" is not a time"},
    {IN_V1("al=high"), "al \"high\" is not a number"},
    {IN_V1("si=1\x1b"), "holds a control character"},
    {IN_V1("x=\x02"), "the item \"x\" holds a control character"},
    {IN_V1("hello"), "the item \"hello\" has no ="},
    {IN_V1("=5"), "has no key"},
    {IN_V1("ml=many"), "ml \"many\" is not a whole number"},
    {IN_V2("et=1770488125000;lt=5"), "et \"1770488125000\" gives no time"},
    {IN_V2("et=99999999999999999999"), "is not a whole number"},
    {IN_V2("nc=2080"), "nc \"2080\" is not 5 or 6 digits"},
    {IN_V2("lz=1,5,2,5"), "is not altitude and accuracy"},
    {"A\"ML=2;lo=1.0,2.0;", "lo has no radius"},
    {"A\"ML=2;lo=1.0,2.0,25", "the radius in lo seems to be cut off"},
    {IN_FORM("location_accuracy=Infinity"), "is not a number"},
    {IN_FORM("location_confidence=101"), "is out of range"},
    {IN_FORM("location_speed=-1"), "location_speed \"-1\" is out of range"},
    {IN_FORM("location_bearing=361"), "location_bearing \"361\" is out of range"},
    {IN_FORM("location_time=-1"), "is no time from 1970 to 9999"},
    {IN_FORM("time=999999999999999999"), "is no time from 1970 to 9999"},
    {IN_FORM("source=fax"), "is neither CALL nor SMS"},
    {IN_FORM("device_model=%07"), "holds a control character"},
};

TEST_EACH(a_bad_optional_value_is_left_out_with_a_warning, bad_options) {
  const ng112_aml *aml = read_aml(bad_options[_i].text);
  assert_says(aml, bad_options[_i].warning);
  ck_assert_str_eq(strchr(view(aml), ',') + 1, "'fix':{'lat':1,'lon':2}");
}

static const char *const texts[] = {LYON_V1, LYON_V2, LYON_FORM};

TEST_EACH(no_cut_gives_another_position_or_radius, texts) {
  const ng112_aml *all = read_aml(texts[_i]);
  size_t fix_count = 0;
  for (size_t len = strlen("A\"ML=1"); len < strlen(texts[_i]); len++) {
    const ng112_aml *cut = read_bytes(texts[_i], len);
    if (!cut->fix)
      continue;
    fix_count++;
    ck_assert_msg(cut->fix->lat == all->fix->lat && fabs(cut->fix->lon - all->fix->lon) < 1e-5 &&
                      (cut->fix->radius == 0 || cut->fix->radius == all->fix->radius),
                  "%.*s", (int)len, texts[_i]);
  }
  ck_assert_uint_gt(fix_count, 60);
}

TEST(a_cut_identifier_is_left_out) {
  ck_assert_ptr_null(assert_reads("A\"ML=1;" V1_PLACE ";ei=3534567", "45.76404", "cut off")->imei);
}

TEST(a_whole_form_may_end_in_a_short_number) {
  assert_reads("location_time=1770488130250&location_source=gps&" FORM_PLACE
               "&location_accuracy=20",
               "'radius':20", NULL);
  assert_reads("location_time=1770488130250&location_source=gps&location_latitude=45.7640431"
               "&location_longitude=4.835",
               "'lon':4.835", NULL);
  assert_reads("location_latitude=45.76404&location_longitude=0", "'lon':0", NULL);
}

TEST(the_version_says_what_lt_and_lg_mean) {
  const ng112_aml *aml =
      assert_reads("A\"ML=2;et=1770488135;lo=1.0,2.0,3.0;lt=-5;lg=45", "'languages':'45'", NULL);
  ck_assert_int_eq(aml->time, FIX_TIME);
}

TEST(a_time_in_seconds_is_not_taken_for_1970) {
  assert_reads("v=1&location_time=1770488130", "2026-02-07T18:15:30Z", "is in seconds");
}

TEST(certainty_stands_in_for_confidence) {
  assert_reads(IN_FORM("location_certainty=83"), "'confidence':83}", NULL);
  assert_reads(IN_FORM("location_certainty=83&location_confidence=0.5"), "'confidence':50}", NULL);
}

TEST(text_that_is_not_utf8_is_read_as_latin_1) {
  assert_reads("device_model=T%E9l", "'model':'Tél'", "not UTF-8");
}

TEST(a_nul_ends_no_value_early) {
  static const char text[] = "A\"ML=1;lt=45.76404;lg=4\0.83566;ml=36";
  ck_assert_ptr_null(read_bytes(text, sizeof text - 1)->fix);
  assert_reads("device_imei=1%002", "'imei':'1%002'", NULL);
}

TEST_EACH(text_from_a_log_reads_the_same, texts) {
  const char *text = texts[_i], *expected = view(read_aml(text));
  static const char *const frames[][2] = {
      {"", "\n"}, {"\r\n\r\n", "\r\n\r\n"}, {"\xEF\xBB\xBF", "\r\n"}, {" \t", " "}};
  for (size_t i = 0; i < COUNT(frames); i++) {
    const ng112_aml *aml = read_aml(format("%s%s%s", frames[i][0], text, frames[i][1]));
    ck_assert_str_eq(view(aml), expected);
    assert_says(aml, NULL);
  }
  ck_assert_str_eq(view(read_bytes(text, strlen(text) + 1)), expected);
}

TEST_EACH(utf_16_reads_the_same, texts) {
  const char *text = format("%s\r\n", texts[_i]);
  size_t len = 2 + 2 * strlen(text);
  for (size_t big = 0; big < 2; big++) {
    unsigned char *wide = keep(calloc(len, 1));
    wide[big] = 0xFF;
    wide[!big] = 0xFE;
    for (size_t i = 0; text[i]; i++)
      wide[2 + 2 * i + big] = (unsigned char)text[i];
    ck_assert_str_eq(view(read_bytes(wide, len)), view(read_aml(text)));
    ck_assert_str_eq(view(read_bytes(wide + 2, len - 2)), view(read_aml(text)));
  }
}

static const struct {
  const char *text;
  int error;
  const char *message;
} refused[] = {
    {"", NG112_ERR_SYNTAX, "empty"},
    {" \n", NG112_ERR_SYNTAX, "empty"},
    {"Help, I am in Lyon", NG112_ERR_FORMAT, "not AML"},
    {"<presence/>", NG112_ERR_FORMAT, "not AML"},
    {"v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\n", NG112_ERR_FORMAT, "not AML"},
    {"user=a&time=5", NG112_ERR_FORMAT, "not AML"},
    {"48656C6C6F", NG112_ERR_FORMAT, "not AML"},
    {"A\"ML=3;lt=1;lg=2", NG112_ERR_UNSUPPORTED, "version \"3\""},
    {"A\"ML=12;lt=1;lg=2", NG112_ERR_UNSUPPORTED, "version \"12\""},
    {LYON_V1 "\n" LYON_V1, NG112_ERR_INVALID, "more than one message"},
    {LYON_V1 ";" LYON_V2, NG112_ERR_INVALID, "more than one message"},
    {"v=1&device_number=1\nv=1&" FORM_PLACE, NG112_ERR_INVALID, "more than one message"},
};

TEST_EACH(what_is_not_one_message_is_refused, refused) {
  assert_fails(try_read(refused[_i].text, strlen(refused[_i].text)), refused[_i].error,
               refused[_i].message);
}

TEST(the_size_limit_holds) {
  ng112_context_free(context);
  assert_ok(ng112_context_new(SIZED(ng112_context_settings, .max_message_size = 127), &context));
  assert_fails(try_read(LYON_V1, 128), NG112_ERR_LIMIT, "the limit is 127");
}

TEST(a_flood_of_unknown_keys_does_not_cost_the_position) {
  char *flood = keep(calloc(3 * 1500 + 1, 1));
  for (size_t i = 0; i < 1500; i++)
    memcpy(flood + 3 * i, "x=&", sizeof "x=&");
  const ng112_aml *aml = read_aml(format("%s" FORM_PLACE, flood));
  ck_assert_ptr_nonnull(aml->fix);
  ck_assert_uint_eq(aml->extra_item_count, 1000);
  assert_says(aml, "500 more are left out");
}
