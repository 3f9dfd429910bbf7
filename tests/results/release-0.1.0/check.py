def check(output, answer):
    return output.split() == answer.split()
