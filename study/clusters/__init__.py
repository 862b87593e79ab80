"""Getting this very swarmstudy onto other machines: cluster files, a batch script, and a wheel."""
