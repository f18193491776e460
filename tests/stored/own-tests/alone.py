import math


def alone(tasks, m):
    return m < math.inf
