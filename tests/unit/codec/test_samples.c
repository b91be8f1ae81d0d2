/* The examples in the RFCs. */
#include "unit/codec/messages.h"

#include <glob.h>

#define UNDECLARED_PREFIX "rfc5222-9-getServiceBoundaryResponse"

static const char *sample(const char *name) {
  const char *rfc = format("%.7s", name);
  const char *folder = strcmp(rfc, "rfc5222") == 0              ? "lost"
                       : strstr("rfc5985 rfc6155 rfc6753", rfc) ? "held"
                                                                : "pidf";
  return read_file(shared_path(format("outside/samples/%s/%s.xml", folder, name)), NULL);
}

static const struct {
  const char *folder;
  size_t count, faulty;
} folders[] = {{"pidf", 45, 10}, {"lost", 19, 5}, {"held", 22, 1}};

/* Those that outside/README.md lists as not valid. */
static bool is_faulty(const char *path) {
  static const char *const names[] = {"rfc4119-2.3-",
                                      "rfc4479-7.1-",
                                      "rfc6442-5.",
                                      "rfc6753-5-locationResponse",
                                      "rfc7852-4.1.10-",
                                      "rfc7852-4.4.3-",
                                      "rfc7852-7-ProviderInfo",
                                      "rfc5222-8.2.1-findService.",
                                      "rfc5222-9-findService.",
                                      "rfc5222-12.1-",
                                      "rfc5222-13.2-"};
  for (size_t i = 0; i < COUNT(names); i++)
    if (strstr(path, names[i]))
      return true;
  return false;
}

SHARED_TEST_EACH(every_sample_decodes_is_stable_and_is_written_strictly, folders) {
  glob_t files;
  size_t faulty = 0;
  ck_assert_int_eq(
      glob(shared_path(format("outside/samples/%s/*", folders[_i].folder)), 0, NULL, &files), 0);
  ck_assert_uint_eq(files.gl_pathc, folders[_i].count);
  for (size_t i = 0; i < files.gl_pathc; i++) {
    const char *path = files.gl_pathv[i], *xml = read_file(path, NULL);
    if (strstr(path, UNDECLARED_PREFIX))
      continue;
    const ng112_message *message = decode(xml);
    for (size_t j = 0; j < message->diagnostic_count; j++)
      ck_assert_msg(!message->diagnostics[j]->error, "%s: %s", path, remarks(message));
    if (is_faulty(path)) {
      ck_assert_msg(message->diagnostic_count, "%s has no warning", path);
      faulty++;
    }
    const char *written = assert_stable(message);
    assert_valid(written);
    ck_assert_str_eq(to_json(decode(written)), to_json(message));
    ck_assert_msg(!decode(written)->diagnostic_count, "%s: %s", path, remarks(decode(written)));
  }
  ck_assert_uint_eq(faulty, folders[_i].faulty);
  globfree(&files);
}

SHARED_TEST(the_undeclared_prefix_is_refused_by_name) {
  const char *xml = sample(UNDECLARED_PREFIX);
  assert_fails(try_decode(xml, strlen(xml)), NG112_ERR_SYNTAX, "prefix \"p2\" is not declared");
}

#define SHAPE(section, name) "rfc5491-5.2." section "-presence-" name
#define CENTRE "'lat':42.5463,'lon':-73.2512"
#define HEXAGON "'vertices':[{'lat':43.311,'lon':-73.422},{'lat':43.111,'lon':-73.322},"

static const char *const values[][2] = {
    {SHAPE("1", "Point"), "'lat':-34.407,'lon':150.883},'method':'Wiremap'"},
    {SHAPE("1", "Point-2"), "'lon':150.883,'altitude':24.8}"},
    {SHAPE("2", "Polygon"), HEXAGON},
    {SHAPE("2", "Polygon-2"), HEXAGON},
    {SHAPE("3", "Circle"), CENTRE ",'radius':850.24}"},
    {SHAPE("4", "Ellipse"), CENTRE ",'semiMajorAxis':1275,'semiMinorAxis':670,'orientation':43.2}"},
    {SHAPE("5", "ArcBand"),
     "'innerRadius':3594,'outerRadius':4148,'startAngle':20,'openingAngle':20}"},
    {SHAPE("6", "Sphere"), CENTRE ",'altitude':26.3,'radius':850.24}"},
    {SHAPE("7", "Ellipsoid"), "7.7156,'semiMinorAxis':3.31,'verticalAxis':28.7,'orientation':90}"},
    {SHAPE("8", "Prism"), "'altitude':36.6,'vertices':[{'lat':42.556844,'lon':-73.248157},"},
    {SHAPE("8", "Prism"), "'height':2.4}"},
    {"rfc4119-2.3-presence-Point", "'lat':37.775,'lon':-122.41944444444"},
    {"rfc4119-2.3-presence-civicAddress",
     "'retransmissionAllowed':true,'retentionExpiry':'2003-06-23T04:57:29Z'"},
    {"rfc5139-5-civicAddress", "'lang':'en-AU','country':'AU','A1':'NSW','A3':'Wollongong'"},
    {"rfc5491-3.2-presence-Point", "'lon':153.2176},'civic':{'FLR':'2'}"},
    {"rfc5962-3-presence-Dynamic",
     "'speed':24,'heading':278,'orientation':-3,'orientationElevation':12"},
    {"rfc6442-5.1-presence-Point",
     "'deviceId':'mac:1234567890ab','timestamp':'2010-11-04T20:57:29Z'"},
    {"rfc6848-3.4-civicAddress", "'name':'gate','value':'36B'"},
    {"rfc6848-5.6-civicAddress", "'PN':'22-109-689','MP':'248'"},
    {"rfc7459-6.4-presence-Circle", "'confidence':{'pdf':'normal','percent':67}"},
    {"rfc7852-4.1.10-ProviderInfo", "'contactUri':'tel:+1-201-555-0123','languages':['en']"},
    {"rfc7852-4.2.4-ServiceInfo", "'serviceTypes':['MLTS-hosted'],'serviceMobility':'Fixed'"},
    {"rfc7852-4.3.7-DeviceInfo", "'deviceIds':[{'type':'IMEI','value':'35788104'}]"},
    {"rfc7852-4.4.3-SubscriberInfo", "{'name':'region','text':'QC'}"},
    {"rfc7852-4.5.2-Comment", "'comments':[{'lang':'en','text':'This is"},
    {"rfc7852-7-presence-civicAddress",
     "'ref':'https://example.com/ref2'}],'dataBlocks':[{'type':'EmergencyCallData.ProviderInfo'"},
    {"rfc5222-8.2.1-findService", "'recursive':true,'boundaryByValue':true"},
    {"rfc5222-8.2.1-findServiceResponse",
     "'expires':'2007-01-01T01:44:33Z','lastUpdated':'2006-11-01T01:00:00Z'"},
    {"rfc5222-8.2.2-findServiceResponse",
     "'A3':'Munich','PC':'81675'}]}],'uris':['sip:munich-police@example.com',"},
    {"rfc5222-8.3.5-findService", "'validateLocation':true"},
    {"rfc5222-8.3.5-findServiceResponse",
     "'valid':['country','A1','A3','A6'],'invalid':['PC'],'unchecked':['HNO']"},
    {"rfc5222-9-findServiceResponse",
     "'boundaryReference':{'source':'authoritative.example','key':'7214148E"},
    {"rfc5222-9-getServiceBoundary", "'key':'7214148E0433AFE2FA2D48003D31172E'"},
    {"rfc5222-10-listServices", "'listServices','service':'urn:service:sos'"},
    {"rfc5222-10-listServicesResponse",
     "'urn:service:sos.police'],'path':[{'source':'authoritative.example'}]"},
    {"rfc5222-11-listServicesByLocation", "'lat':-34.407,'lon':150.883"},
    {"rfc5222-11-listServicesByLocationResponse", "'locationUsed':'3e19dfb3b9828c3'"},
    {"rfc5222-12.1-findService", "{'id':'DEF 345','profile':'geodetic-2d'"},
    {"rfc5222-13.1-errors",
     "'problems':[{'type':'internalError','message':'Software bug.','lang':'en'}]"},
    {"rfc5222-13.2-findServiceResponse", "'problems':[{'type':'defaultMappingReturned'"},
    {"rfc5222-13.3-redirect", "'target':'eastpsap.example','source':'westpsap.example'"},
    {"rfc5985-10.1-error",
     "'code':'locationUnknown','messages':[{'lang':'en','text':'Unable to determine location'}]"},
    {"rfc5985-10.1-locationRequest", "{'held':{'type':'locationRequest'}}"},
    {"rfc5985-10.1-locationResponse", "'lat':-34.407,'lon':150.88001}"},
    {"rfc5985-10.2-locationResponse", "'urisExpire':'2006-01-01T13:00:00Z','uris':['https://"
                                      "ls.example.com:9768/357yc6s64ceyoiuy5ax3o','sip:9769+"},
    {"rfc5985-10.3-locationRequest",
     "'wantsGeodetic':true,'wantsCivic':true,'wantsUri':true,'exact':true}"},
    {"rfc5985-10.3-locationResponse", "'radius':30},'civic':{'lang':'en-au','country':'AU'"},
    {"rfc6155-2.2-error", "'requiredIdentifiers':['mac','ip']"},
    {"rfc6155-2.2-locationRequest",
     "'responseTimeMs':8,'device':{'identities':[{'type':'ip','value':'192.0.2.5'}]}"},
    {"rfc6155-3.3-device", "'value':'192.0.2.75'},{'type':'udpport','value':'51393'}"},
    {"rfc6753-3.2-locationRequest", "'wantsGeodetic':true,'wantsCivic':true}"},
};

SHARED_TEST(a_sample_holds_what_its_rfc_says) {
  for (size_t row = 0; row < COUNT(values); row++) {
    assert_contains(to_json(decode(sample(values[row][0]))), requoted(values[row][1]));
  }
}
