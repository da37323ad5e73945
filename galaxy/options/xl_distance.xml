<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($reach) not in ('', 'None')
            --reach='$reach'
        #end if
        #if str($assembly) not in ('', 'None')
            --assembly='$assembly'
        #end if
        $surface
        --min-identity='$advanced.min_identity'
        --max-surface-distance='$advanced.max_surface_distance'
    ]]></token>
    <xml name="common_options">
        <param argument="--reach" type="float" min="0" optional="true" label="Longest plausible Cα distance (Å)" help="If left empty: the linker's, else 30."/>
        <param argument="--assembly" type="text" optional="true" label="Biological assembly" help="Such as 1, to build an oligomer from a crystal's asymmetric unit. If left empty: the chains as they stand.">
            <expand macro="name_validator"/>
        </param>
        <param argument="--surface" type="boolean" truevalue="--surface" falsevalue="--no-surface" checked="false" label="Also measure the path through the solvent" help="Between Cβ atoms, around the protein. This takes longer."/>
    </xml>
    <xml name="option_sections">
        <section name="advanced" title="Advanced options">
            <param argument="--min-identity" type="float" min="0.4" max="1" value="0.7" label="Least sequence identity of a protein and its chain" help="As a fraction. Lower it for a homologue's structure."/>
            <param argument="--max-surface-distance" type="float" min="10" max="200" value="80.0" label="Longest path through the solvent to look for (Å)"/>
        </section>
    </xml>
</macros>
