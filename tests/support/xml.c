#include "support/xml.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <libxml/parser.h>
#include <libxml/xpathInternals.h>

#define IETF "urn:ietf:params:xml:ns:"

const char *xpath(const char *xml, const char *expression) {
  static const char *const prefixes[][2] = {{"lost", IETF "lost1"},
                                            {"held", IETF "geopriv:held"},
                                            {"id", IETF "geopriv:held:id"},
                                            {"gml", "http://www.opengis.net/gml"},
                                            {"gs", "http://www.opengis.net/pidflo/1.0"},
                                            {"pidf", IETF "pidf"},
                                            {"dm", IETF "pidf:data-model"},
                                            {"gp", IETF "pidf:geopriv10"},
                                            {"gbp", IETF "pidf:geopriv10:basicPolicy"},
                                            {"ca", IETF "pidf:geopriv10:civicAddr"},
                                            {"cae", IETF "pidf:geopriv10:civicAddr:ext"},
                                            {"con", IETF "geopriv:conf"},
                                            {"dyn", IETF "pidf:geopriv10:dynamic"}};
  ck_assert_ptr_nonnull(xml);
  xmlDocPtr document = xmlReadMemory(xml, (int)strlen(xml), NULL, NULL, XML_PARSE_NONET);
  ck_assert_msg(document, "not well-formed: %.1500s", xml);
  xmlXPathContextPtr scope = xmlXPathNewContext(document);
  for (size_t i = 0; i < COUNT(prefixes); i++)
    xmlXPathRegisterNs(scope, BAD_CAST prefixes[i][0], BAD_CAST prefixes[i][1]);
  xmlXPathObjectPtr result = xmlXPathEvalExpression(BAD_CAST expression, scope);
  ck_assert_msg(result, "bad XPath: %s", expression);
  xmlChar *value = xmlXPathCastToString(result);
  const char *text = format("%s", (const char *)value);
  xmlFree(value);
  xmlXPathFreeObject(result);
  xmlXPathFreeContext(scope);
  xmlFreeDoc(document);
  return text;
}

bool is_valid(const char *xml, bool strict) {
  const char *folder = getenv("TMPDIR"), *script = shared_path("outside/validate");
  char *path = format("%s/ng112-test-XXXXXX", folder ? folder : "/tmp");
  int file = mkstemp(path), status = -1;
  ck_assert_int_ge(file, 0);
  ck_assert_int_eq(write(file, xml, strlen(xml)), strlen(xml));
  close(file);
  /* fork() is slow under ASan. */
  extern char **environ;
  const char *arguments[] = {"sh", script, strict ? "--strict" : path, strict ? path : NULL, NULL};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child;
  ck_assert_int_eq(posix_spawnp(&child, "sh", &actions, NULL, (char *const *)arguments, environ),
                   0);
  posix_spawn_file_actions_destroy(&actions);
  waitpid(child, &status, 0);
  unlink(path);
  ck_assert_msg(WIFEXITED(status) && WEXITSTATUS(status) < 2, "cannot run %s", script);
  return WEXITSTATUS(status) == 0;
}
