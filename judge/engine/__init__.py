"""The `Judge`, its workers, and the two back ends that it runs them on: this machine and Dask."""
