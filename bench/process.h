// A peer that runs in a process of its own, and takes its turns there.
#pragma once

#include "bench.h"

#include <cstdio>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

class Process {
  public:
    Process(const std::string &program, const char *script) {
        int ends[2];
        require(!socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends),
                "cannot make a socket pair");
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
        const char *const arguments[] = {program.c_str(), script, nullptr};
        const int failure = posix_spawnp(&process_, arguments[0], &actions, nullptr,
                                         const_cast<char **>(arguments), environ);
        posix_spawn_file_actions_destroy(&actions);
        close(ends[1]);
        socket_ = ends[0];
        require(!failure, "cannot start the peer");
    }
    Process(const Process &) = delete;
    Process &operator=(const Process &) = delete;
    ~Process() {
        close(socket_);
        waitpid(process_, nullptr, 0);
    }

    [[nodiscard]] double ask(const std::string &line) const {
        char answer[64] = {};
        require(send(socket_, line.data(), line.size(), MSG_NOSIGNAL) > 0 &&
                    read(socket_, answer, sizeof answer - 1) > 0,
                "the peer has stopped");
        return std::stod(answer);
    }

  private:
    pid_t process_ = 0;
    int socket_ = -1;
};
