"""The learner protocol, and one package per learner."""
