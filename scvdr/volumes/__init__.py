"""Many products: the walk below a folder, `Volume`, the survey, bundles and checksum lists."""
