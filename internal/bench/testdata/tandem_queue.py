"""Solves PRISM's tandem queue with SciPy. Prints spsolve's seconds, its CPU seconds, and the mean number of customers.

usage: tandem_queue.py CAPACITY

The balance equations are singular. A likely state gets the weight 1, which keeps the matrix sparse. With a row of
ones instead, as in the textbooks, spsolve takes many times as long.
"""
import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

c = int(sys.argv[1])
number, states, entries = {(0, 0, 0): 0}, [(0, 0, 0)], []
for i, (first, phase, second) in enumerate(states):
    for possible, state, rate in (
        (first < c, (first + 1, phase, second), 4 * c),
        (first > 0 and phase == 0, (first, 1, second), 0.2),
        (first > 0 and second < c, (first - 1, 0, second + 1), (1.8, 2)[phase]),
        (second > 0, (first, phase, second - 1), 4),
    ):
        if possible:
            if state not in number:
                number[state] = len(states)
                states.append(state)
            entries += (number[state], i, rate), (i, i, -rate)

n = len(states)
rows, columns, rates = zip(*entries)
balance = sparse.csr_matrix((rates, (rows, columns)), shape=(n, n))
last = sparse.eye(1, n, number[c, 0, 0])
dropped = number[c, 0, 0]
system = sparse.vstack([balance[:dropped], sparse.csr_matrix(last), balance[dropped + 1:]], format="csc")
right = np.zeros(n)
right[dropped] = 1

start, cpu = time.perf_counter(), time.process_time()
weights = spsolve(system, right)
seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
print(seconds, cpu, repr(float(weights @ [first + second for first, _, second in states] / weights.sum())))
