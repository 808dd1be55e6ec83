"""A Dask cluster of two processes on 127.0.0.1. Prints its address, and runs until its input ends."""

import sys

import distributed


class NoPages:
    """Dask opens an HTTP port on every node, even when its dashboard is off."""

    def start_http_server(self, *arguments, **options):
        pass


class Scheduler(NoPages, distributed.Scheduler):
    pass


class Worker(NoPages, distributed.Worker):
    pass


def main():
    here = {"host": "127.0.0.1"}
    scheduler = {"cls": Scheduler, "options": here | {"port": 0, "dashboard": False, "allowed_failures": 1}}
    options = here | {"worker_class": Worker, "nthreads": 1, "memory_limit": 0, "local_directory": "."}
    worker = {"cls": distributed.Nanny, "options": options}
    with distributed.SpecCluster(scheduler=scheduler, workers={0: worker, 1: worker}) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    main()
