package agentlang;

import java.util.Collections;
import java.util.List;
import java.util.Map;

/** One family of environments, in the terms of Json. */
public interface World {
    /** An action that cannot be done now. */
    final class Refusal extends Exception {
        private static final long serialVersionUID = 1;

        public Refusal(String reason) {
            super(reason == null ? "the environment refused it" : reason);
        }
    }

    /** An action that was not tried, and can be once the environment runs again. */
    final class Paused extends Exception {
        private static final long serialVersionUID = 1;
    }

    /** Gives the name and arity of each action, or null if they cannot be known. */
    Object start(Class<?> type, Map<String, Object> parameters) throws Exception;

    void addAgent(String agent) throws Exception;

    void removeAgent(String agent) throws Exception;

    Object act(String agent, String name, List<?> arguments) throws Exception;

    /** Lets the environment save its results, before the JVM ends. */
    default void stop() throws Exception {}

    /** The entity that the agent gets when it first acts or looks, unless it has chosen one. */
    default void offer(String agent, String entity) {}

    default List<Object> percepts(String agent) throws Exception {
        return Collections.emptyList();
    }
}
