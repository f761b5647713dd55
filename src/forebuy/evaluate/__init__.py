"""One rollout of a policy in a world. Start reading at `rollout`."""
