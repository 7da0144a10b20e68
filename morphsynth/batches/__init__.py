"""Running a program on many images: on all cores or a cluster, and from where an earlier run stopped."""
