"""What the rules need: each job's task and resources, its entry, and a run's start and end."""
