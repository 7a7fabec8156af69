"""An S3 server that checks signatures, for the Python in build/venv. It prints its settings, and
then stores each line of its input, a key and a file, in the bucket "masters"."""

import json
import logging
import sys
from pathlib import Path

import boto3
from moto import settings
from moto.server import ThreadedMotoServer

logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
server.start()
endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"


def client(service):
    login = {"aws_access_key_id": "setup", "aws_secret_access_key": "setup"}
    return boto3.client(service, "us-east-1", endpoint_url=endpoint, **login)


iam, s3 = client("iam"), client("s3")
reading = {"Effect": "Allow", "Action": ["s3:GetObject", "s3:ListBucket"], "Resource": "*"}
policy = json.dumps({"Version": "2012-10-17", "Statement": [reading]})
iam.create_user(UserName="clavis")
iam.put_user_policy(UserName="clavis", PolicyName="read", PolicyDocument=policy)
key = iam.create_access_key(UserName="clavis")["AccessKey"]
s3.create_bucket(Bucket="masters")
variables = {
    "AWS_ENDPOINT_URL": endpoint,
    "AWS_ACCESS_KEY_ID": key["AccessKeyId"],
    "AWS_SECRET_ACCESS_KEY": key["SecretAccessKey"],
}
settings.INITIAL_NO_AUTH_ACTION_COUNT = 0
print(json.dumps(variables), flush=True)
for line in sys.stdin:
    name, path = json.loads(line)
    settings.INITIAL_NO_AUTH_ACTION_COUNT = float("inf")
    s3.put_object(Bucket="masters", Key=name, Body=Path(path).read_bytes())
    settings.INITIAL_NO_AUTH_ACTION_COUNT = 0
    print(flush=True)
