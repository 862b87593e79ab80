# A Ray cluster on machines that you can reach by SSH. Edit the addresses and the login, and run:
#
#     ray up cluster.yaml
#     ray submit cluster.yaml "$(swarmstudy pack examples/demo.yaml)"
#
# Each host needs rsync, a package index, and the same Python, 3.11 or later.
cluster_name: swarmstudy

provider:
  type: local
  head_ip: HEAD_ADDRESS
  worker_ips: [WORKER_ADDRESS_1, WORKER_ADDRESS_2]

auth:
  ssh_user: YOUR_LOGIN
  # Ray copies this key to the head, which logs in to the workers with it. Make one for the purpose.
  ssh_private_key: ~/.ssh/swarmstudy

# Ray's ports run any code that is sent to them. With this, only holders of your token can send it.
auth_mode: token

# `ray up` may warn about these mounts. That concerns Docker, which is not used here.
file_mounts:
  # From the checkout's top folder, one by one, so that .venv and results stay here.
  ~/swarmstudy/pyproject.toml: pyproject.toml
  ~/swarmstudy/README.md: README.md
  ~/swarmstudy/algorithms: algorithms
  ~/swarmstudy/cluster: cluster
  ~/swarmstudy/study: study
  ~/swarmstudy/suites: suites
  ~/swarmstudy/swarmstudy: swarmstudy
rsync_exclude: [__pycache__]

head_setup_commands: [bash ~/swarmstudy/cluster/install.sh head]
worker_setup_commands: [bash ~/swarmstudy/cluster/install.sh worker]

# Only the first autoscaler starts the workers of the local provider. The tracking URI is for
# `ray job submit`, whose working folder does not last. Ray itself would count CPUs that a
# container may not use.
head_start_ray_commands:
  - ray stop
  - >-
    RAY_enable_autoscaler_v2=0
    MLFLOW_TRACKING_URI=${MLFLOW_TRACKING_URI:-sqlite:///$HOME/mlflow.db}
    ray start --head --port=6379 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml
    --num-cpus=$(python -Pc 'from swarmstudy.cpus import usable_cpus; print(usable_cpus())')
worker_start_ray_commands:
  - ray stop
  - >-
    RAY_DEFAULT_PYTHON_VERSION_MATCH_LEVEL=minor ray start --address=$RAY_HEAD_IP:6379
    --num-cpus=$(python -Pc 'from swarmstudy.cpus import usable_cpus; print(usable_cpus())')
