#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <locale.h>
#include <pthread.h>
#include <pwd.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define SHOW(fact) printf("%s: %d\n", #fact, (int)(fact))

static void tick(int number) {}

static void *pin(void *unused) {
    cpu_set_t cores;
    sched_getaffinity(0, sizeof cores, &cores);
    SHOW(pthread_setaffinity_np(pthread_self(), sizeof cores, &cores));
    return NULL;
}

static int forks_beside_a_timer(void) {
    struct sigaction action = {.sa_handler = tick};
    struct itimerval often = {{0, 500}, {0, 500}}, never = {0};
    int count = 0;
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    for (pid_t pid; count < 100 && (pid = fork()) >= 0; count++) {
        if (pid == 0) _exit(0);
        while (waitpid(pid, NULL, 0) < 0 && errno == EINTR) {}
    }
    setitimer(ITIMER_REAL, &never, NULL);
    return count;
}

int main(void) {
    char name[40];
    pthread_t thread;
    struct rusage usage;
    FILE *file = tmpfile();
    SHOW(file && fputs("x", file) >= 0 && !fseek(file, 0, SEEK_SET) && fgetc(file) == 'x');
    SHOW(getpwuid(getuid()) != NULL);
    SHOW(setlocale(LC_ALL, "") != NULL);
    SHOW(iconv_open("UTF-16", "UTF-8") != (iconv_t)-1);
    SHOW(localtime(&(time_t){0})->tm_hour);
    SHOW(getrusage(RUSAGE_SELF, &usage));
    pthread_create(&thread, NULL, pin, NULL);
    pthread_join(thread, NULL);
    sprintf(name, "/judge-test-%d", getpid());
    int shared = shm_open(name, O_CREAT | O_RDWR, 0600);
    SHOW(!ftruncate(shared, 9) && mmap(NULL, 9, PROT_WRITE, MAP_SHARED, shared, 0) != MAP_FAILED);
    SHOW(shm_unlink(name));
    SHOW(sem_open(name, O_CREAT, 0600, 1) != SEM_FAILED);
    SHOW(sem_unlink(name));
    SHOW(fgetc(popen("echo a | cat", "r")));
#ifdef __x86_64__
    SHOW(forks_beside_a_timer());
#endif
}
