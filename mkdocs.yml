# The manual as a site: `make docs`. The service reads `nav` and `markdown_extensions` too, for its /help/.
site_name: Hearthcount
site_dir: dist/manual
use_directory_urls: false

theme:
  name: mkdocs
  highlightjs: false  # it would come from a CDN
plugins:
  - search
markdown_extensions:
  - fenced_code
  - tables
  - toc

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Tutorials:
      - Start here: index.md
      - From a survey to a result: tutorials/survey.md
      - An inventory from a balance: tutorials/balance.md
      - In a notebook: tutorials/notebook.md
      - The demo study: demo.md
  - How-to:
      - Studies and roles: guide.md
      - For statisticians: statisticians.md
      - For compilers: inventory.md
      - For supervisors: supervisors.md
      - For interviewers: interviewers.md
      - Design a questionnaire: designer.md
      - Run the fieldwork: fieldwork.md
      - Tablets, phones and paper: tablet.md
      - ODK Collect: odk.md
      - Review interviews: review.md
      - Back-checks: back-checks.md
      - Export and import interviews: exchange.md
      - Use another survey: other-surveys.md
      - Repeat your own inventory: own-inventory.md
      - Fill Annex I: annex1.md
      - Work in Python: python.md
      - Use the API: api.md
      - Deploy the service: deployment.md
      - Operate the service: operations.md
      - Manage accounts: accounts.md
      - Erase personal data: erasure.md
  - Methods:
      - Sampling: sampling.md
      - Checks of interviewers: interview-checks.md
      - Weighting: weighting.md
      - Missing answers and quality: quality.md
      - Estimates: estimates.md
      - Appliance stock: stock.md
      - Wood by purpose: purposes.md
      - Activity: activity.md
      - Emissions: emissions.md
      - Factor sets: factors.md
      - Scenarios: scenarios.md
      - Small cells: small-cells.md
      - Towns and maps: towns.md
      - Hours: hours.md
      - Plants: plants.md
      - Boilers: boilers.md
  - Reference:
      - Glossary: glossary.md
      - The study file: study-file.md
      - Settings: settings.md
      - Table files: table-files.md
      - Ready questionnaires: questionnaires.md
      - Result files: results.md
      - Warnings: warnings.md
      - Unused input: unused-input.md
      - Python reference: reference.md
      - The audit trail: audit.md
      - Security: security.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
      - Testing: testing.md
