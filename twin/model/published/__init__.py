"""The papers' models, each as its authors wrote it."""
