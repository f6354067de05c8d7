"""A queue with reneging and breakdowns in SimPy, with no more statistics than two counts.

Usage: reneging.py DURATION
Prints the customers, the seconds that they took, and the share that gave up.
"""

import random
import sys
import time

import simpy

served = gave_up = 0
exponential = random.Random(1).expovariate


def customer(env, server):
    global served, gave_up
    work = exponential(1)
    request = server.request(priority=2, preempt=False)
    if not request.triggered:
        yield request | env.timeout(exponential(0.2))
        if not request.triggered:
            request.cancel()
            gave_up += 1
            return
    while True:
        start = env.now
        try:
            yield env.timeout(work)
            break
        except simpy.Interrupt:
            work -= env.now - start
            request = server.request(priority=1, preempt=False)
            yield request
    server.release(request)
    served += 1


def arrivals(env, server):
    while True:
        yield env.timeout(exponential(0.9))
        env.process(customer(env, server))


def breakdowns(env, server):
    while True:
        yield env.timeout(exponential(0.02))
        with server.request(priority=0) as request:
            yield request
            yield env.timeout(exponential(0.25))


env = simpy.Environment()
server = simpy.PreemptiveResource(env)
env.process(arrivals(env, server))
env.process(breakdowns(env, server))
start = time.perf_counter()
env.run(until=float(sys.argv[1]))
print(served + gave_up, time.perf_counter() - start, gave_up / (served + gave_up))
