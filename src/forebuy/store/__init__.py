"""What Forebuy saves and must keep opening: policies, archives and journals."""
