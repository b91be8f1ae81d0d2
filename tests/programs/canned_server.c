/* A peer that misbehaves to order: answers every connection on loopback with the bytes of a file.
 */
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static void stop(int signal_number) {
  (void)signal_number;
  _Exit(EXIT_SUCCESS);
}

static void answer(int client, FILE *file) {
  char buffer[4096];
  size_t len;
  rewind(file);
  if (read(client, buffer, sizeof buffer) <= 0)
    return;
  while ((len = fread(buffer, 1, sizeof buffer, file)))
    if (send(client, buffer, len, MSG_NOSIGNAL) < 0)
      return;
  /* Closing with a part of the request unread would reset the connection. */
  shutdown(client, SHUT_WR);
  while (read(client, buffer, sizeof buffer) > 0)
    continue;
}

int main(int argc, char **argv) {
  signal(SIGTERM, stop);
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
  socklen_t len = sizeof address;
  int server = socket(AF_INET, SOCK_STREAM, 0);
  FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (!file || server < 0 || bind(server, (struct sockaddr *)&address, len) || listen(server, 8) ||
      getsockname(server, (struct sockaddr *)&address, &len)) {
    perror("canned_server FILE");
    return EXIT_FAILURE;
  }
  fprintf(stderr, "listening on http://127.0.0.1:%u\n", (unsigned)ntohs(address.sin_port));
  for (int client; (client = accept(server, NULL, NULL)) >= 0; close(client))
    answer(client, file);
  perror("accept");
  return EXIT_FAILURE;
}
