/* The peer is PostGIS, on a cluster that lives as long as the benchmark. */
#include "bench/ecrf_rig.h"

#ifndef HAVE_LIBPQ
static void compare(void) {
  bench_skip("libpq was not found when this was configured");
}
#else

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <libpq-fe.h>

enum { BATCHES = 3 };

static PGconn *database;
static char address[128]; /* of the database, as libpq takes it */
static pid_t keeper;      /* runs postgis_cluster.sh */
static int keeper_link;   /* its standard input and output */

static pid_t start_process(void) {
  fflush(stdout);
  pid_t child = fork();
  if (child < 0)
    bench_fail("cannot start a process: %s", strerror(errno));
  return child;
}

static unsigned free_port(void) {
  struct sockaddr_in bound = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  int fd = socket(AF_INET, SOCK_STREAM, 0);
  if (fd < 0 || bind(fd, (struct sockaddr *)&bound, sizeof bound) != 0 ||
      getsockname(fd, (struct sockaddr *)&bound, &(socklen_t){sizeof bound}) != 0)
    bench_fail("cannot find a free port: %s", strerror(errno));
  close(fd);
  return ntohs(bound.sin_port);
}

static void stop_cluster(void) {
  PQfinish(database);
  shutdown(keeper_link, SHUT_WR);
  waitpid(keeper, NULL, 0);
}

static void start_cluster(void) {
  char script[4096], port[12], line[256];
  snprintf(script, sizeof script, "%s/tests/bench/postgis_cluster.sh",
           bench_setting("NG112_SRCDIR"));
  snprintf(port, sizeof port, "%u", free_port());
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0 || fcntl(ends[0], F_SETFD, FD_CLOEXEC) != 0)
    bench_fail("cannot make a socket: %s", strerror(errno));
  if (!(keeper = start_process())) {
    dup2(ends[1], STDIN_FILENO);
    dup2(ends[1], STDOUT_FILENO);
    close(ends[1]);
    execlp("bash", "bash", script, port, (char *)NULL);
    _exit(EXIT_FAILURE);
  }
  close(ends[1]);
  FILE *output = fdopen(keeper_link = ends[0], "r");
  if (!output || !fgets(line, sizeof line, output))
    bench_fail("the PostgreSQL cluster did not start");
  atexit(stop_cluster);
  line[strcspn(line, "\n")] = '\0';
  if (strncmp(line, "skip: ", 6) == 0)
    bench_skip("%s", line + 6);
  setenv("PGPASSWORD", line, 1);
  snprintf(address, sizeof address,
           "host=127.0.0.1 hostaddr=127.0.0.1 port=%s user=bench dbname=postgres sslmode=disable "
           "gssencmode=disable",
           port);
  database = PQconnectdb(address);
  if (PQstatus(database) != CONNECTION_OK)
    bench_fail("%s", PQerrorMessage(database));
}

static PGresult *checked(PGresult *result) {
  if (PQresultStatus(result) != PGRES_TUPLES_OK && PQresultStatus(result) != PGRES_COMMAND_OK)
    bench_fail("%s", PQerrorMessage(database));
  return result;
}

static void execute(const char *sql) {
  PQclear(checked(PQexec(database, sql)));
}

static void add_postgis(void) {
  PGresult *found = checked(PQexec(
      database, "SELECT default_version FROM pg_available_extensions WHERE name = 'postgis'"));
  if (!PQntuples(found))
    bench_skip("PostgreSQL has no PostGIS");
  printf("PostGIS %s on PostgreSQL %s\n", PQgetvalue(found, 0, 0),
         PQparameterStatus(database, "server_version"));
  PQclear(found);
  execute("CREATE EXTENSION postgis");
}

/* With its spatial index. */
static double seconds_to_import(void) {
  char target[sizeof address + 3], source[4096];
  snprintf(target, sizeof target, "PG:%s", address);
  snprintf(source, sizeof source, "/vsigzip/%s/" RIG_COMMUNES, bench_setting("NG112_SHARED"));
  double start = bench_seconds();
  pid_t child = start_process();
  if (!child) {
    execlp("ogr2ogr", "ogr2ogr", "-f", "PostgreSQL", target, source, "-nln", "communes", "-nlt",
           "GEOMETRY", "-lco", "GEOMETRY_NAME=geom", "--config", "CPL_VSIL_GZIP_WRITE_PROPERTIES",
           "NO", (char *)NULL);
    _exit(EXIT_FAILURE);
  }
  int status;
  if (waitpid(child, &status, 0) != child || status != 0)
    bench_fail("ogr2ogr failed");
  return bench_seconds() - start;
}

typedef struct numbers {
  char text[3][32];
} numbers;

static numbers numbers_of(const ng112_shape *shape) {
  numbers n;
  const double values[] = {shape->lon, shape->lat, shape->radius};
  for (size_t i = 0; i < sizeof values / sizeof *values; i++)
    snprintf(n.text[i], sizeof n.text[i], "%.10g", values[i]);
  return n;
}

typedef struct point_queries {
  const rig_case *cases;
  numbers *parameters;
  char code[16]; /* the last answer */
} point_queries;

static void ask_point(void *user, size_t index) {
  point_queries *q = user;
  const char *values[] = {q->parameters[index].text[0], q->parameters[index].text[1]};
  PGresult *result = checked(PQexecPrepared(database, "point", 2, values, NULL, NULL, 0));
  snprintf(q->code, sizeof q->code, "%s", PQntuples(result) ? PQgetvalue(result, 0, 0) : "-");
  PQclear(result);
}

static bool point_is_right(void *user, size_t index) {
  const point_queries *q = user;
  return strcmp(q->code, q->cases[index].code) == 0;
}

static void compare_points(const ng112_boundaries *set) {
  rig_cases cases = rig_read_cases("point");
  point_queries q = {cases.items, bench_resize(NULL, cases.count, sizeof *q.parameters), ""};
  for (size_t i = 0; i < cases.count; i++)
    q.parameters[i] = numbers_of(cases.items[i].shape);
  PQclear(checked(PQprepare(
      database, "point",
      "SELECT code FROM communes WHERE ST_Intersects(geom, ST_Point($1, $2, 4326)) LIMIT 1", 0,
      NULL)));
  bench_job job = rig_find_service(set, cases);
  bench_timing ours = bench_time("point", &job);
  bench_timing peer =
      bench_time("point, by the peer", &(bench_job){ask_point, point_is_right, &q, cases.count});
  bench_report("point, median", "us", ours.median, peer.median, 0);
  bench_report_ratio("point, mean", "us", ours.mean, peer.mean, 20);
  free(q.parameters);
}

/* They are drawn before the clock starts, with as many chords as libng112 uses. */
static void store_circles(rig_cases cases) {
  execute("CREATE TABLE circles (id serial, geom geometry)");
  for (size_t i = 0; i < cases.count; i++) {
    numbers n = numbers_of(cases.items[i].shape);
    PQclear(checked(PQexecParams(
        database,
        "INSERT INTO circles (geom) VALUES "
        "(ST_Buffer(ST_Point($1, $2, 4326)::geography, $3::float8, 'quad_segs=32')::geometry)",
        3, NULL, (const char *[]){n.text[0], n.text[1], n.text[2]}, NULL, NULL, 0)));
  }
  execute("ANALYZE circles");
}

static double seconds_for_circles(rig_cases cases) {
  double start = bench_seconds();
  PGresult *result = checked(
      PQexec(database, "SELECT coalesce((SELECT code FROM communes c"
                       "  WHERE ST_Intersects(q.geom, c.geom) ORDER BY"
                       "  CASE WHEN ST_ContainsProperly(c.geom, q.geom) THEN ST_Area(q.geom)"
                       "  ELSE ST_Area(ST_Intersection(c.geom, q.geom)) END DESC LIMIT 1), '-')"
                       " FROM circles q ORDER BY id"));
  double seconds = bench_seconds() - start;
  for (int i = 0; i < (int)cases.count; i++)
    if (i >= PQntuples(result) || strcmp(PQgetvalue(result, i, 0), cases.items[i].code) != 0)
      bench_fail("circle, by the peer: the answer to case %d is wrong", i + 1);
  PQclear(result);
  return seconds;
}

static void compare_circles(const ng112_boundaries *set) {
  rig_cases cases = rig_read_cases("circle");
  store_circles(cases);
  double best = seconds_for_circles(cases);
  for (int i = 1; i < BATCHES; i++) {
    double seconds = seconds_for_circles(cases);
    best = seconds < best ? seconds : best;
  }
  bench_job job = rig_find_service(set, cases);
  bench_report("circle, mean", "us", bench_time("circle", &job).mean,
               best / (double)cases.count * 1e6, 0);
}

static void only_load(void) {
  rig_load(RIG_COMMUNES);
}

static void compare(void) {
  bench_cost load = bench_process(only_load);
  start_cluster();
  add_postgis();
  bench_report("load, beside ogr2ogr", "s", load.seconds, seconds_to_import(), 1);
  execute("UPDATE communes SET geom = ST_MakeValid(geom) WHERE "
          "NOT ST_IsValid(geom, 0)");
  execute("VACUUM ANALYZE communes");
  ng112_boundaries *set = rig_load(RIG_COMMUNES);
  compare_points(set);
  compare_circles(set);
  puts("Both gave the expected answers. Times are wall times; the target is judged on the mean.");
}
#endif

BENCHMARK(postgis, "findService on the communes of France; the peer is PostGIS over loopback") {
  compare();
}
