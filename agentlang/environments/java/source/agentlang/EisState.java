package agentlang;

import java.util.Arrays;
import java.util.concurrent.Callable;

/** The state of an EIS environment, by its name in the standard. Python is told of each change. */
final class EisState {
    static final String INITIALIZING = "INITIALIZING", PAUSED = "PAUSED", RUNNING = "RUNNING", KILLED = "KILLED";
    private static final int POLL_MILLIS = 20, KILLER_MILLIS = 2000;

    private volatile String name = "";
    private volatile int changes;
    private volatile Thread killer;

    boolean is(String... names) {
        return Arrays.asList(names).contains(name);
    }

    /** Asks the environment, outside the lock since it has its own. An answer that a change overtook is dropped. */
    void read(Callable<Object> getState) throws Exception {
        int before = changes;
        String answer = String.valueOf(getState.call());
        synchronized (this) {
            if (changes == before) set(answer);
        }
    }

    private synchronized void set(String next) {
        if (is(next, KILLED)) return;
        changes++;
        Bridge.send("state", name = next);
    }

    /** Takes a state from the environment's listener, in the thread that changed it. */
    void hear(String heard) {
        if (heard.equals(KILLED)) killer = Thread.currentThread();
        set(heard);
    }

    /** Waits for an environment that has killed itself, since it may say so first and save its results then. */
    void awaitKiller() throws InterruptedException {
        for (int waited = 0; killer != null && isAtWork(killer, waited < KILLER_MILLIS); waited += POLL_MILLIS) {
            Thread.sleep(POLL_MILLIS);
        }
    }

    /** Whether the thread is in the method kill or, with `anywhere`, in any code of the jar. */
    private static boolean isAtWork(Thread thread, boolean anywhere) {
        return Arrays.stream(thread.getStackTrace())
            .filter(frame -> frame.getModuleName() == null && !frame.getClassName().startsWith("agentlang."))
            .anyMatch(frame -> anywhere || frame.getMethodName().equals("kill"));
    }
}
