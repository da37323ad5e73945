"""The parts of XLPipeline: its options, its plan of steps, and the folder that it fills."""
