"""The environment of a process that computes a page. Run as a script, it prints it for a shell."""

PAGE_ENVIRONMENT = {
    # The pages run their own threads, and a room runs many pages: BLAS must not add a pool to each.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    # glibc would give each thread a heap of its own, in which some freed memory stays. This cannot
    # be left to `runtime.heap`: a kernel's threads have their heaps before any of our code runs.
    "MALLOC_ARENA_MAX": "2",
}

if __name__ == "__main__":
    print(*(f"{name}={value}" for name, value in PAGE_ENVIRONMENT.items()))
