# Stations with several workers, and tasks that some of them do together.
name: multi_manned
