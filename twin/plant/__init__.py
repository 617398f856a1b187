"""What a plant is: configuration, units, sensors, batches, feedstocks."""
