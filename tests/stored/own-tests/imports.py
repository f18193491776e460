import alone


def imports(tasks, m):
    return alone.alone(tasks, m)
