"""The pages that lead from a survey's files to a run. They write the ordinary settings of a study."""
