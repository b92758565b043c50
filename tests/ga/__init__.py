"""Tests of the genetic algorithm."""
