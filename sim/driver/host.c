// Runs a user's driver on a stack of its own, so that a call can be suspended or abandoned, and a
// crash or an endless loop can be reported.
#undef _FORTIFY_SOURCE  // its longjmp refuses to change stacks
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

#include "glue.h"

enum { STACK_BYTES = 8 << 20, GUARD_BYTES = 1 << 20, SPIN_SECONDS = 2 };

// The call in progress. host.rs has the same layout.
struct exchange {
    uint64_t value;  // of the request, and then of its answer
    uint32_t reason, address;
    unsigned char bytes[32];
    char port[256];
};

struct host {
    struct exchange exchange;
    ruim_function function;
    int number;
    sigjmp_buf caller, driver, idle;
    char *stack;
    timer_t watchdog;
    bool has_watchdog;
    volatile sig_atomic_t ticks;  // of the watchdog, since the driver last handed control back
    void *library;
    ruim_function (*find)(const char *, ruim_request);
    int file;
    char path[32];
};

// The host whose driver this thread is running. A signal handler can read it in this model.
static __thread struct host *volatile running __attribute__((tls_model("initial-exec")));

static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGVTALRM};
static struct sigaction earlier[NSIG];

static _Noreturn void leave(enum reason reason, uint64_t value) {
    struct host *host = running;
    running = NULL;
    host->exchange.reason = reason;
    host->exchange.value = value;
    siglongjmp(host->caller, 1);
}

static uint64_t request(enum reason reason, uint32_t address, uint64_t value, const char *port) {
    if (!running) return 0;  // a constructor, before any call
    struct exchange *exchange = &running->exchange;
    exchange->address = address;
    if (reason == GET || reason == SET) {
        const size_t length = strnlen(port, sizeof exchange->port - 1);
        memcpy(exchange->port, port, length);
        exchange->port[length] = 0;
    }
    if (!sigsetjmp(running->driver, 0)) leave(reason, value);
    return running->exchange.value;
}

static void on_signal(int number, siginfo_t *info, void *context) {
    if (number == SIGVTALRM) {
        if (running && ++running->ticks > SPIN_SECONDS) leave(SPUN, SPIN_SECONDS);
    } else if (running) {
        leave(SIGNALLED, (uint64_t)number);
    } else if (earlier[number].sa_flags & SA_SIGINFO) {
        earlier[number].sa_sigaction(number, info, context);
    } else {
        sigaction(number, &earlier[number], NULL);
        raise(number);
    }
}

__attribute__((constructor)) static void catch_signals(void) {
    struct sigaction action = {.sa_sigaction = on_signal};
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
    for (size_t index = 0; index < sizeof signals / sizeof *signals; ++index) {
        struct sigaction old;
        sigaction(signals[index], &action, &old);
        earlier[signals[index]] = old;
    }
}

// The bottom frame of the driver's stack. Each call starts from here, whatever lay above.
static void bottom(void) {
    if (!sigsetjmp(running->idle, 0)) leave(RETURNED, 0);
    leave(RETURNED, (uint64_t)running->function(running->exchange.bytes, running->number));
}

static void enter(struct host *host, sigjmp_buf where) {
    if (sigsetjmp(host->caller, 0)) return;
    host->ticks = 0;
    running = host;
    siglongjmp(where, 1);
}

static void unload(struct host *host) {
    if (!host->library) return;
    dlclose(host->library);
    host->library = NULL;
    // The loader knows a library by its path, so one that stays loaded must keep its number.
    if (!dlopen(host->path, RTLD_NOW | RTLD_NOLOAD)) close(host->file);
}

void ruim_host_destroy(struct host *host) {
    unload(host);
    if (host->has_watchdog) timer_delete(host->watchdog);
    if (host->stack != MAP_FAILED) munmap(host->stack, GUARD_BYTES + STACK_BYTES);
    free(host);
}

static bool start_watchdog(struct host *host) {
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGVTALRM};
    event._sigev_un._tid = (pid_t)syscall(SYS_gettid);
    const struct itimerspec each_second = {{1, 0}, {1, 0}};
    host->has_watchdog = timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &host->watchdog) == 0;
    return host->has_watchdog && timer_settime(host->watchdog, 0, &each_second, NULL) == 0;
}

static void start_stack(struct host *host) {
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = host->stack + GUARD_BYTES, .ss_size = STACK_BYTES};
    context.uc_link = NULL;
    makecontext(&context, bottom, 0);
    if (sigsetjmp(host->caller, 0)) return;
    running = host;
    setcontext(&context);
}

// A host for this thread alone; or null, with `errno` set.
struct host *ruim_host_create(void) {
    struct host *host = calloc(1, sizeof *host);
    if (!host) return NULL;
    host->stack = mmap(NULL, GUARD_BYTES + STACK_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (host->stack == MAP_FAILED || mprotect(host->stack + GUARD_BYTES, STACK_BYTES, PROT_READ | PROT_WRITE) ||
        !start_watchdog(host)) {
        const int cause = errno;
        ruim_host_destroy(host);
        errno = cause;
        return NULL;
    }
    start_stack(host);
    return host;
}

// Loads a copy of a driver's library, which so has static variables of its own. Returns null, or
// what failed.
const char *ruim_host_load(struct host *host, const void *image, size_t size) {
    unload(host);
    host->file = memfd_create("driver", MFD_CLOEXEC);
    if (host->file < 0) return strerror(errno);
    snprintf(host->path, sizeof host->path, "/proc/self/fd/%d", host->file);
    const bool written = write(host->file, image, size) == (ssize_t)size;
    host->library = written ? dlopen(host->path, RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!host->library) {
        close(host->file);
        return written ? dlerror() : "it cannot be copied";
    }
    *(void **)&host->find = dlsym(host->library, "ruim_glue_find");
    return NULL;
}

bool ruim_host_has(struct host *host, const char *function) {
    return host->library && host->find(function, request);
}

// Starts a call, and abandons any earlier one. Returns false if the driver lacks the function.
bool ruim_host_call(struct host *host, const char *function, int number) {
    host->function = host->library ? host->find(function, request) : NULL;
    host->number = number;
    if (host->function) enter(host, host->idle);
    return host->function;
}

// Answers the request at which the driver is suspended.
void ruim_host_resume(struct host *host) { enter(host, host->driver); }
