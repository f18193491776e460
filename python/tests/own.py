def light(tasks, m):
    return sum(task.wcet / task.deadline for task in tasks) < 0.5


def broken(tasks, m):
    return 1 // 0
