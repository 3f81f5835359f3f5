//! A sweep on real Slurm: one node, on loopback, from a temporary folder. Run by `make test-cluster`.

use std::fs::{self, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

use crate::support::{Lab, Output, assert_has, wait_until};

struct Cluster {
    home: Lab,
    daemons: Vec<Child>,
}

impl Cluster {
    fn start() -> Self {
        let mut cluster = Self { home: Lab::new(), daemons: Vec::new() };
        let home = cluster.home.path("").display().to_string();
        let ask = |program: &str, option: &str| {
            Output::of(Command::new(program).arg(option)).exits(0).stdout.trim().to_owned()
        };
        let (user, host) = (ask("id", "-un"), ask("hostname", "-s"));
        let [controller, node] = [0, 1]
            .map(|_| TcpListener::bind("127.0.0.1:0").unwrap())
            .map(|listener| listener.local_addr().unwrap().port());
        let settings = format!(
            "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={controller}\nSlurmdPort={node}\nSlurmUser={user}\nSlurmdUser={user}
            AuthType=auth/munge\nAuthInfo=socket={home}munge.socket\nCommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nJobAcctGatherType=jobacct_gather/none\nMpiDefault=none\nMailProg=/bin/true
            SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\nSlurmdParameters=config_overrides\nReturnToService=2
            SchedulerParameters=sched_interval=1,batch_sched_delay=0\nStateSaveLocation={home}state\nSlurmdSpoolDir={home}spool
            SlurmctldPidFile={home}slurmctld.pid\nSlurmdPidFile={home}slurmd.pid\nSlurmctldLogFile={home}slurmctld.log\nSlurmdLogFile={home}slurmd.log
            NodeName={host} NodeAddr=127.0.0.1 CPUs=2\nPartitionName=all Nodes={host} Default=YES State=UP\n"
        );
        cluster.home.write("slurm.conf", settings);
        let key: Vec<u8> = (0..128).map(|_| fastrand::u8(..)).collect();
        fs::set_permissions(cluster.home.write("munge.key", key), Permissions::from_mode(0o600))
            .unwrap();
        fs::set_permissions(&home, Permissions::from_mode(0o755)).unwrap();
        let files =
            [("socket", "socket"), ("key-file", "key"), ("pid-file", "pid"), ("seed-file", "seed")]
                .map(|(option, name)| format!("--{option}={home}munge.{name}"));
        cluster.launch(
            "munged",
            &[&["--foreground"], &files.each_ref().map(String::as_str)[..]].concat(),
        );
        wait_until(|| cluster.home.path("munge.socket").exists());
        cluster.launch("slurmctld", &["-D"]);
        cluster.launch("slurmd", &["-D", "-N", &host]);
        wait_until(|| cluster.ask("sinfo", &["--noheader", "--format=%t"]).trim() == "idle");
        cluster
    }

    fn join(&self, mut command: Command) -> Command {
        command
            .env("SLURM_CONF", self.home.path("slurm.conf"))
            .env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()));
        command
    }

    fn launch(&mut self, program: &str, arguments: &[&str]) {
        let daemon = self
            .join(Command::new(program))
            .args(arguments)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        self.daemons.push(daemon.unwrap_or_else(|error| panic!("cannot start {program}: {error}")));
    }

    fn ask(&self, program: &str, arguments: &[&str]) -> String {
        for daemon in &self.daemons {
            let state = fs::read_to_string(format!("/proc/{}/stat", daemon.id())).unwrap();
            assert!(!state.contains(") Z "), "a daemon has ended: {state}\n{}", self.logs());
        }
        Output::of(self.join(Command::new(program)).args(arguments)).stdout
    }

    fn logs(&self) -> String {
        ["slurmctld.log", "slurmd.log"]
            .map(|name| fs::read_to_string(self.home.path(name)).unwrap_or_default())
            .concat()
    }

    fn drain(&self) {
        wait_until(|| self.ask("squeue", &["--noheader"]).is_empty());
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.join(Command::new("scancel")).arg("--partition=all").output();
        for daemon in self.daemons.iter_mut().rev() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", daemon.id())]).status();
            let _ = daemon.wait();
        }
    }
}

#[test]
#[ignore = "needs Slurm and munge; `make test-cluster` installs them and runs it"]
fn a_sweep_with_a_cancelled_task_is_resubmitted_to_the_table_of_a_local_run() {
    let (cluster, lab) = (Cluster::start(), Lab::new());
    lab.write("sweep.toml", "case = 'yamal'\n[set]\nsolver.gap = 1e-8\n[grid]\nprice.lng = { from = 3000, to = 7000, count = 600 }");
    let submit = || {
        let command = lab.command(&[
            "submit",
            "sweep.toml",
            "--tasks",
            "3",
            "--max-running",
            "1",
            "--patience",
            "2",
            "--",
            "--time=10",
        ]);
        Output::of(&mut cluster.join(command)).exits(0).stdout
    };
    let first = submit();
    let array = first.trim_start_matches("Array job ").split(':').next().unwrap();
    wait_until(|| !lab.stored("results").is_empty());
    cluster.ask("scancel", &[&format!("{array}_0")]);
    cluster.drain();

    let missing = 600 - lab.stored("results").len();
    assert!((1..200).contains(&missing), "{missing} points are missing");
    let status = lab.boiloff(&["status", "sweep.toml"]);
    assert_has(status.summary(), &[&format!("600 points: {} done, 0 failed", 600 - missing)]);
    assert!(!lab.path("results/sweep").exists());

    assert_has(&submit(), &[&format!("{missing} points in 1 tasks")]);
    cluster.drain();
    lab.boiloff(&["run", "sweep.toml", "--out", "local"]).exits(0);
    assert_eq!(lab.untimed("results/sweep/points.csv"), lab.untimed("local/sweep/points.csv"));
}
