# NOT RUN: this example passes Ray's schema check, and has never been started on AWS.
#
# A head and up to 8 spot workers, which start when a study asks for them. It needs boto3 and AWS
# credentials on your machine. Put the image's id, which differs by region, in place of IMAGE_ID.
# An image named as `resolve:ssm:...` will not do: the head starts the workers, and Ray gives it no
# right to read SSM. This prints the id of Ubuntu 24.04:
#
#     aws ssm get-parameter --region us-east-1 --query Parameter.Value --output text \
#       --name /aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
#
# Then run:
#
#     ray up @file@
#     ray submit @file@ "$(swarmstudy pack @study@)"
#
# `ray down` deletes the head's disk, so fetch the results first.
cluster_name: swarmstudy
max_workers: 8
idle_timeout_minutes: 5

provider:
  type: aws
  region: us-east-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

@auth@

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 2}  # of its 4; the rest are for the driver and MLflow
    node_config:
      InstanceType: m7i.xlarge
      ImageId: &ubuntu IMAGE_ID
      BlockDeviceMappings: &disk [{DeviceName: /dev/sda1, Ebs: {VolumeSize: 50}}]
  worker:
    min_workers: 0
    max_workers: 8
    resources: {CPU: 16}
    node_config:
      InstanceType: c7i.4xlarge
      ImageId: *ubuntu
      BlockDeviceMappings: *disk
      InstanceMarketOptions: {MarketType: spot}

file_mounts:
@uploads@
rsync_exclude: [__pycache__]

setup_commands:
  - cloud-init status --wait; sudo apt-get update -qq && sudo apt-get install -y -qq python3-venv
head_setup_commands:
  - bash @installer@/install.sh head
  - pip install --quiet boto3
worker_setup_commands: [bash @installer@/install.sh worker]

head_start_ray_commands:
  - ray stop
  - >-
    MLFLOW_TRACKING_URI=${MLFLOW_TRACKING_URI:-sqlite:///$HOME/mlflow.db}
    ray start --head --port=6379 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ray start --address=$RAY_HEAD_IP:6379
